-- Remember some aspects of how a hub's sources were read.
delete from recal_store.readings
where hub = $hub and (source, aspect) in (select (given.source, given.aspect) from unnest($readings) as each(given));

insert into recal_store.readings
select $hub, given.source, given.aspect, given.choices from unnest($readings) as each(given);
