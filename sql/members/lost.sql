-- Record the rounds that were issued while the members could not be had.
insert into recal_store.findings
select
    $hub, $model, $target, unnest(cast($rounds as date[])), 'members',
    'The hub''s other models could not be had when this round was issued. ' || $why, null;
