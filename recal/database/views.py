"""Install the public views and macros, without ever touching an object of the user's.

The files in `sql/views/` write each public name as ``main.NAME``. Where the user has taken a name, theirs stays, and
ours goes to the schema `recal_views`. recal's own connections look there first.
"""

import re
import tomllib

import duckdb

from recal import sql
from recal.store import features
from recal.text import listed

_PUBLIC_NAME = re.compile(r"\bmain\.(\w+)")


def install(connection: sql.Connection, *, comments: bool) -> None:
    texts = [sql.text(name) for name in sql.names("views")]
    names = {name for text in texts for name in _PUBLIC_NAME.findall(text)}
    theirs = {name for (name,) in sql.run(connection, "database/users_names").fetchall()}
    connection.execute("reset search_path")  # so that a bare name is made in main
    aside = names & (theirs | set(set_aside(connection)))
    if aside:
        connection.execute(f"create schema if not exists {sql.ASIDE}")

    def placed(name: str) -> str:
        return f"{sql.ASIDE}.{name}" if name in aside else name

    for text in texts:
        connection.execute(_PUBLIC_NAME.sub(lambda found: placed(found[1]), text))
    connection.execute("delete from recal_store.installed")
    connection.execute("insert into recal_store.installed select unnest(?)", [sorted(names - aside)])
    if comments:  # half the work, and of no use in a database that nobody will query
        _comment_columns(connection, {(sql.ASIDE if name in aside else "main", name) for name in names})
    sql.prefer_our_views(connection)


def set_aside(connection: sql.Connection) -> list[str]:
    """Return the names that are the user's in this file."""
    if not sql.has_views_aside(connection):
        return []
    return [name for (name,) in sql.run(connection, "database/set_aside").fetchall()]


def clashes(connection: sql.Connection) -> str | None:
    """Say which names are the user's, and where to find ours."""
    if not (names := set_aside(connection)):
        return None
    theirs, ours = listed([f'"{name}"' for name in names]), listed([f"{sql.ASIDE}.{name}" for name in names])
    return f"The database has your own {theirs}, left as you made them. For recal's of the same name, query {ours}."


def _comment_columns(connection: sql.Connection, ours: set[tuple[str, str]]) -> None:
    """A column's name means one thing everywhere, so each is described once, unless its view says more."""
    glossary = tomllib.loads((sql.FOLDER / "columns.toml").read_text(encoding="utf-8")) | features.described()
    bare = "select schema_name, table_name, column_name from duckdb_columns() where not internal and comment is null"
    for schema, view, column in connection.execute(bare).fetchall():
        if (schema, view) in ours and column in glossary:
            comment = duckdb.ConstantExpression(glossary[column])  # COMMENT ON takes no parameters
            connection.execute(f'comment on column {schema}."{view}"."{column}" is {comment}')
