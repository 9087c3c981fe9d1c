create or replace view main.locations as
select
    hub as hub, location as location, location_name as location_name, abbreviation as abbreviation,
    population as population, is_county as is_county, scored as scored,
    coalesce(
        is_total, location = 'US' or lower(location) in ('total', 'totals', 'grand total', 'all', 'overall', 'statewide')
    ) as is_total,
    coalesce(is_subtotal, false) as is_subtotal, figure_of as figure_of
from recal_store.locations;

comment on view main.locations is 'One row is a location of a hub.';
