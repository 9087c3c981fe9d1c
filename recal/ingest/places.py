"""A source may rename a place. The setting `places` joins the new name to the old, so that it keeps its record."""

from recal import sql
from recal.errors import shown
from recal.reading import memory
from recal.reading.memory import Memory
from recal.reading.shared import Reading
from recal.remedies import Setting
from recal.settings import Settings
from recal.store import tables
from recal.text import some

_JOIN = "\t"


def aliases(connection: sql.Connection, hub: str, remembered: Memory, settings: Settings) -> dict[str, str]:
    """Return the code that each other spelling stands for, having moved what was stored under a newly stated one."""
    known = dict(pair.split(_JOIN) for pair in remembered.recall(memory.HUB, "places"))
    for spelling, code in settings.places.items():
        if known.get(spelling) != code and spelling != code:
            tables.rename_location(connection, hub, spelling, code)
    known |= settings.places
    remembered.note(memory.HUB, "places", (_JOIN.join(pair) for pair in known.items()))
    return known


def warn_of_renames(reading: Reading) -> None:
    [(gone, new)] = sql.run(reading.connection, "store/turnover", hub=reading.hub, counts=reading.is_counts).fetchall()
    if gone and new:
        reading.notes.warn(
            f"{some(list(map(shown, gone)))} {'has' if len(gone) == 1 else 'have'} gone, "
            f"and {some(list(map(shown, new)))} "
            f"{'has' if len(new) == 1 else 'have'} no record. If one place was renamed, join them with "
            f"{Setting('places', new[0], gone[0])}"
        )
