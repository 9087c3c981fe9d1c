-- The first staged row that breaks a rule, if any.
select file, rowid, problem.cause, problem.culprit from staged where problem.cause is not null order by file, rowid limit 1;
