"""What a user's files have shown of a hub's places and targets. It is remembered, as a later file may show less."""

import json
from dataclasses import asdict, dataclass, field

from recal.reading import memory
from recal.reading.memory import Memory

_ASPECT = "facts"


@dataclass
class Facts:
    names: dict[str, str] = field(default_factory=dict)  # of places, by code
    figures_of: dict[str, str] = field(default_factory=dict)  # the larger area whose figure a place shows
    total: str | None = None  # a place's code; "" if the user says that there is none
    adds_total: bool = False  # the files lack it
    subtotals: list[str] = field(default_factory=list)
    titles: dict[str, str] = field(default_factory=dict)  # by target
    units: dict[str, str] = field(default_factory=dict)
    suppressed_below: dict[str, int] = field(default_factory=dict)

    @classmethod
    def load(cls, remembered: Memory) -> "Facts":
        if stored := remembered.recall(memory.HUB, _ASPECT):
            return cls(**json.loads(stored[0]))
        # Formats 10 to 12 kept only the units, each under its own name.
        return cls(units={name: unit for unit in ("rate", "percent") for name in remembered.recall(memory.HUB, unit)})

    def save(self, remembered: Memory) -> None:
        if self != Facts() or remembered.recall(memory.HUB, _ASPECT):
            remembered.note(memory.HUB, _ASPECT, [json.dumps(asdict(self), sort_keys=True)])
