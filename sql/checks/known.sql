-- What the checks of scale share: a target's observations, and the noise of its small counts.
-- Leaves: observed
create or replace temp table observed as
select location, target_end_date, arg_max(observation, coalesce(as_of, known_after)) as observation, min(known_after) as known_after
from recal_store.revisions
where hub = $hub and target = $target and is_known(known_after, $through) and observation >= 0
group by all;

set variable noise = (
    select 2 * least(min(observation), 1 / any_value(multiplier))
    from observed, recal_store.targets
    where hub = $hub and target = $target and observation > 0
);
