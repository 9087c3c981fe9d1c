-- A row's file, and how many of that file's rows precede it.
-- Reads: loaded
select file, count(*) - 1 from loaded where rowid <= $row and file = (select file from loaded where rowid = $row) group by file;
