-- Replace what was left out of the files that this run read, or could not read.
delete from recal_store.left_out where hub = $hub and path in (select unnest(cast($paths as varchar[])));

insert into recal_store.left_out select $run_id, $hub, unnest(item) from (select unnest(from_json($items, '[{
    "path": "varchar", "place": "varchar", "reason": "varchar", "rows": "bigint", "model": "varchar",
    "target": "varchar", "reference_date": "date", "target_end_date": "date"
}]')) as item);
