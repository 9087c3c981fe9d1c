-- Forget the newest round's forecasts of members whose file for it is no longer listed, unless a later round is stored.
create or replace temp table withdrawn_members as
select member
from recal_store.member_files
where
    hub = $hub and reference_date = $reference_date and member != $model and not list_contains(cast($listed as varchar[]), member)
    and reference_date >= (select max(reference_date) from recal_store.forecasts where hub = $hub and model = $model);

delete from recal_store.members where hub = $hub and reference_date = $reference_date and member in (from withdrawn_members);
delete from recal_store.member_files where hub = $hub and reference_date = $reference_date and member in (from withdrawn_members);

drop table withdrawn_members;
