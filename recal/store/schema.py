"""The database's format version, its migrations and its public views."""

import tomllib

import duckdb

from recal import sql


def current_version() -> int:
    return len(sql.names("migrations"))


def version(connection: sql.Connection) -> int:
    """Return the file's format, or 0 if recal did not write it."""
    try:
        [(found,)] = connection.execute("select version from recal_store.format").fetchall()
    except duckdb.CatalogException:
        return 0
    return int(found)


def migrate(connection: sql.Connection, *, views: bool = True) -> None:
    """Run the migrations that the file has not had, and then make its views anew."""
    due = sql.names("migrations")[version(connection) :]
    if not due:
        return
    connection.begin()
    for name in due:
        sql.run(connection, name)
    connection.execute("update recal_store.format set version = ?", [current_version()])
    if views:
        for name in sql.names("views"):
            sql.run(connection, name)
        _comment_columns(connection)
    connection.commit()


def _comment_columns(connection: sql.Connection) -> None:
    """A column's name means one thing everywhere, so each is described once, unless its view says more."""
    glossary = tomllib.loads((sql.FOLDER / "columns.toml").read_text(encoding="utf-8"))
    ours = {name.partition("_")[2] for name in sql.names("views")}
    bare = "select table_name, column_name from duckdb_columns() where schema_name = 'main' and comment is null"
    for view, column in connection.execute(bare).fetchall():
        if view in ours:
            comment = duckdb.ConstantExpression(glossary[column])  # COMMENT ON takes no parameters
            connection.execute(f'comment on column "{view}"."{column}" is {comment}')
