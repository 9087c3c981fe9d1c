-- The files in which a row breaks a rule.
select distinct file from staged where problem.cause is not null order by file;
