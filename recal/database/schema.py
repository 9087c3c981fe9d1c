"""The database's format version, its migrations and its public views."""

import tomllib

import duckdb

from recal import sql
from recal.settings import Settings
from recal.store import features


def current_version() -> int:
    return len(sql.names("migrations"))


def version(connection: sql.Connection) -> int:
    """Return the file's format, or 0 if recal did not write it."""
    try:
        [(found,)] = connection.execute("select version from recal_store.format").fetchall()
    except duckdb.CatalogException:
        return 0
    return int(found)


def is_current(connection: sql.Connection) -> bool:
    return version(connection) == current_version() and not features.unstored(connection)


def migrate(connection: sql.Connection, *, comments: bool = True) -> None:
    """Run the migrations that the file has not had, give it any new features, and make its views anew.

    It takes no transaction, as a migration both alters and updates a table. So give it a copy, or a database in memory.
    """
    if is_current(connection):
        return
    before = version(connection)
    for name in sql.names("migrations")[before:]:
        sql.run(connection, name)
    connection.begin()
    connection.execute("update recal_store.format set version = ?", [current_version()])
    features.add_columns(connection)
    for name in sql.names("views"):
        sql.run(connection, name)
    if comments:  # half the work, and of no use in a database that nobody will query
        _comment_columns(connection)
    connection.commit()
    if before:
        from recal.rounds import (
            situations,
            trends,  # they need pandas, which commands that only read do not load
        )

        trends.fill(connection)
        situations.fill(connection, Settings())


def _comment_columns(connection: sql.Connection) -> None:
    """A column's name means one thing everywhere, so each is described once, unless its view says more."""
    glossary = tomllib.loads((sql.FOLDER / "columns.toml").read_text(encoding="utf-8")) | features.described()
    ours = {name.partition("_")[2] for name in sql.names("views")}
    bare = "select table_name, column_name from duckdb_columns() where schema_name = 'main' and comment is null"
    for view, column in connection.execute(bare).fetchall():
        if view in ours and column in glossary:
            comment = duckdb.ConstantExpression(glossary[column])  # COMMENT ON takes no parameters
            connection.execute(f'comment on column "{view}"."{column}" is {comment}')
