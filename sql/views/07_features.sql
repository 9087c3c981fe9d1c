create or replace view main.features as select * from recal_store.features;

comment on view main.features is
    'One row is what the scorecaster knew about a forecast at its round. Most are in spreads, within 2.5; null is unknown.';
