-- Record that a round has pages in a folder.
insert into recal_store.published
select $hub, $model, $target, $method, $reference_date, $folder
except
from recal_store.published;
