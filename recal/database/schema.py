"""The database's format version and its migrations."""

import duckdb

from recal import sql
from recal.database import views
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
    views.install(connection, comments=comments)
    connection.commit()
    if before:
        from recal.rounds import upgrade  # it needs pandas, which commands that only read do not load

        upgrade.fill(connection, before)
