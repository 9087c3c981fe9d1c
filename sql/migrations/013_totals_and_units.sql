-- Format 13: which places are sums of others, whose figure a place shows, and which counts a source suppresses.
-- Rows of earlier formats, which `recal undo` can bring back, have null in each.

alter table recal_store.locations add column is_total boolean;
alter table recal_store.locations add column is_subtotal boolean;
alter table recal_store.locations add column figure_of varchar;

-- The source writes a count under this as "<5". It is stored as the middle of that range.
alter table recal_store.targets add column suppressed_below integer;
