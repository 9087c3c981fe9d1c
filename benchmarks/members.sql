-- One row is another model: the share of the base's forecasts that it made too, and its loss and pid's on those, each
-- over the base's. Those that made the most are first.
with ours as (
    select model, location, reference_date, target_end_date, cast(level as double) as level, base_value, value, observation
    from recalibrated_quantiles
    join observations using (hub, target, location, target_end_date)
    join locations using (hub, location)
    where target = $target and scored and target_end_date >= reference_date and not interpolated
)

select
    member,
    count(*) / (select count(*) from ours) as made,
    sum(pinball_loss(level, own, observation)) / sum(pinball_loss(level, base_value, observation)) as theirs,
    sum(pinball_loss(level, value, observation)) / sum(pinball_loss(level, base_value, observation)) as pid
from ours
join (
    select member, location, reference_date, target_end_date, round(cast(level as double), 6) as level, value as own
    from theirs
    where target = $target
) using (location, reference_date, target_end_date, level)
where member != model
group by member
order by made desc, member;
