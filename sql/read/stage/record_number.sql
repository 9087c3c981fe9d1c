-- A staged row's file, and how many of that file's rows precede it.
-- Reads: staged
select file, count(*) - 1 from staged where rowid <= $row and file = (select file from staged where rowid = $row) group by file;
