-- Remember one aspect of how a source was read.
delete from recal_store.readings where hub = $hub and source = $source and aspect = $aspect;

insert into recal_store.readings values ($hub, $source, $aspect, $choices);
