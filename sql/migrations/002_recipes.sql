-- Format 2: each round keeps its recipe, and a feature can be added without a migration.

-- `recipes` now holds the recipe in force. `defaults` (JSON) tells a user's setting from a release's.
alter table recal_store.recipes add column recipe integer;
alter table recal_store.recipes add column defaults varchar;

update recal_store.recipes
set
    recipe = 1,
    defaults = case method
        when 'paper' then
            '{"standardise": true, "penalty": 10.0, "rate": 0.1, "window": 10, "saturation": 2.0, "locations": [], '
            || '"horizons": [], "intervals": [0.5, 0.8, 0.95]}'
        when 'aci' then '{"rate": 0.005, "window": 100}'
        when 'multiqt' then '{"rate": 0.1, "window": 50}'
        else
            '{"rate": 0.06, "shift_share": 0.03, "gain": 0.75, "saturation": 1.0, "cap": 3.0, "penalty": 25.0, '
            || '"shift_shrink": 0.55, "width_shrink": 0.8, "least_width": 0.25}'
    end;

alter table recal_store.rounds add column recipe integer;
alter table recal_store.rounds add column settings varchar;

update recal_store.rounds as issued
set recipe = 1, settings = recipes.settings
from recal_store.recipes
where (issued.hub, issued.model, issued.target, issued.method) = (recipes.hub, recipes.model, recipes.target, recipes.method);

-- One row is a feature that is newer than a series' stored rounds, and has yet to be computed for them.
create table recal_store.unfilled_features (hub varchar, model varchar, target varchar, feature varchar);
