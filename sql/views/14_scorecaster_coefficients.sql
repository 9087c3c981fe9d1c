create or replace view main.scorecaster_coefficients as
select
    hub as hub, model as model, target as target, method as method, reference_date as reference_date,
    horizon as horizon, level as level, feature as feature, coefficient as coefficient
from recal_store.coefficients
where coefficient != 0;

comment on view main.scorecaster_coefficients is
    'One row is a feature that the pooled scorecaster used for a round, horizon and level. The others had weight 0.';
