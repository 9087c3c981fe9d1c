-- Store `found_projections`.
insert into recal_store.projections by name select $hub as hub, $target as target, * from found_projections;
