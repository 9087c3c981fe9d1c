"""Work out, for the rounds of an older file, what its format did not have. No row that it had is changed."""

from recal import sql
from recal.rounds import baselines, situations, trends
from recal.rounds import present as working_out
from recal.settings import Settings
from recal.store import present

_SITUATIONS, _INTERRUPTIONS, _NOWCASTS = 9, 10, 11  # the first formats that have them


def fill(connection: sql.Connection, old_format: int) -> None:
    query = "select hub, list(distinct reference_date) from recal_store.rounds group by hub"
    hubs = connection.execute(query).fetchall() if old_format < _NOWCASTS else []
    for hub, rounds in hubs:
        # These rounds were issued from their weeks as reported, so none is taken for incomplete.
        working_out.fill(connection, hub, rounds, 0, interruptions=old_format < _INTERRUPTIONS)
    trends.fill(connection)
    baselines.fill_missing(connection)
    if old_format < _SITUATIONS:
        situations.fill(connection, Settings())
    for hub, _ in hubs:
        present.drop_unissued(connection, hub, interruptions=old_format < _INTERRUPTIONS)
        # The records stay as they were until the hub's next round.
        connection.execute("update recal_store.nowcasts set is_outcome = true where hub = ?", [hub])
