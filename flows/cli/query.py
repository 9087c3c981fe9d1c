"""`recal sql`: read-only queries, and the list of what there is to query."""

import re
from collections.abc import Iterator, Sequence
from itertools import chain, islice
from pathlib import Path
from typing import Any, TextIO

import duckdb

from recal import sql, tables
from recal.errors import RecalError

_TABLE_ROWS = 1000
_EXPLAIN = re.compile(r"explain (analy[sz]e |\((?! (select|from|with|pivot|values|\() )[^()]*\) )?")
_QUERY = re.compile(r"(select|from|with|values|pivot\w*|describe|summarize|\() ")
_WRITES = {"copy", "create", "insert", "update", "delete", "merge"}


def examples() -> dict[str, str]:
    return {path.stem: path.read_text(encoding="utf-8") for path in sorted((sql.FOLDER / "examples").glob("*.sql"))}


def text_of(query: str | None, file: Path | None) -> str | None:
    """Return the SQL that the arguments mean: itself, a file's, or a shipped example's."""
    if query is not None and file is not None:
        raise RecalError("Give a query or --file, not both.")
    if query is not None and query.lower().endswith(".sql"):
        file = Path(query)
    if file is None:
        return examples().get(query or "", query)
    try:
        content = file.read_bytes()
        return content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except (OSError, UnicodeError) as error:
        raise RecalError(f"{file}: cannot be read as UTF-8 text ({error}). Check the path and the encoding.") from None


def run(connection: sql.Connection, text: str, form: str, stream: TextIO) -> None:
    try:
        statements = connection.extract_statements(text)
        if not statements or not all(map(_only_reads, statements)):
            raise RecalError(
                '"recal sql" is read-only: give it SELECT, PIVOT, DESCRIBE, SUMMARIZE or EXPLAIN statements.'
            )
        connection.execute("set lock_configuration = true")  # or a query could turn on a log, and write it anywhere
        for statement in statements:
            result = connection.execute(statement)
            _write([column[0] for column in result.description], _rows(result), form, stream)
    except duckdb.Error as error:
        raise RecalError(f'The query failed: {error}\n"recal sql" with no query lists the views.') from None


def _only_reads(statement: duckdb.Statement) -> bool:
    """EXPLAIN ANALYZE runs what it explains, and a PIVOT is several statements in one. So their words decide."""
    if statement.type == duckdb.StatementType.SELECT:
        return True
    text = statement.query.encode()
    tokens = [(at, kind) for at, kind in duckdb.tokenize(statement.query) if kind.name != "comment"]
    words = [match[0].decode().lower() for at, _ in tokens if (match := re.match(rb"\w+|[()]", text[at:]))]
    query = _EXPLAIN.sub("", " ".join(words) + " ", count=1) if words[:1] == ["explain"] else " ".join(words) + " "
    return _QUERY.match(query) is not None and _WRITES.isdisjoint(words)


def list_views(connection: sql.Connection, form: str, stream: TextIO) -> None:
    listing = """select concat_ws('.', nullif(schema_name, 'main'), view_name) as view, comment
        from duckdb_views() where not internal order by all"""
    run(connection, listing, form, stream)
    if form == "table":
        questions = [(name, text.splitlines()[0].removeprefix("-- ")) for name, text in examples().items()]
        print(f"\n{tables.as_table(['example', 'question'], questions)}\n", file=stream)
        columns = "select column_name, comment from duckdb_columns() where table_name = 'latest_round'"
        print(f'Run an example:   recal sql outlook\nDescribe a view:  recal sql "{columns}"', file=stream)


def simulated_note(connection: sql.Connection) -> str | None:
    hubs = sql.column(connection, "select hub from hubs where simulated order by hub")
    return f"Note: the data of {', '.join(hubs)} are SIMULATED." if hubs else None


def _rows(result: sql.Connection) -> Iterator[Sequence[Any]]:
    return chain.from_iterable(iter(lambda: result.fetchmany(10_000), []))


def _write(columns: list[str], rows: Iterator[Sequence[Any]], form: str, stream: TextIO) -> None:
    if form != "table":
        (tables.write_csv if form == "csv" else tables.write_json)(columns, rows, stream)
        return
    print(tables.as_table(columns, islice(rows, _TABLE_ROWS)), file=stream)
    if next(rows, None) is not None:
        print(f"These are the first {_TABLE_ROWS:,} rows. --format csv gives them all.", file=stream)
