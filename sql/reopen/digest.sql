-- One value: a digest of what a round is issued from beside its base. For recal's own forecast that is its
-- observations, and otherwise its members.
select cast(coalesce(
    case
        when $model = 'recal-history' then (
            select sum(hash(location, target_end_date, observation))
            from observations_as_of($reference_date)
            where hub = $hub and target = $target
        )
        else (
            select sum(hash(member, location, horizon, target_end_date, q1, q2, q3, q4, q5))
            from recal_store.members
            where hub = $hub and target = $target and reference_date = $reference_date and member != $model
        )
    end,
    0
) as varchar);
