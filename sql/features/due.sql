-- The rounds that have no features yet; or all, if a feature is newer than they are. The result names those features.
-- Leaves: due, featured, unfilled
create or replace temp table unfilled as
select feature from recal_store.unfilled_features where hub = $hub and model = $model and target = $target;

create or replace temp table featured as
select distinct reference_date from recal_store.features where hub = $hub and model = $model and target = $target;

create or replace temp table due as
select distinct reference_date from recal_store.forecasts
where
    hub = $hub and model = $model and target = $target
    and (reference_date <= $through or reference_date in (select reference_date from featured))
except
select reference_date from featured where not exists (select 1 from unfilled);

select feature from unfilled;
