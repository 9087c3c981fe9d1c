"""Fill the templates. Everything that is put into one is escaped."""

from functools import cache
from pathlib import Path
from typing import Any

import jinja2

from recal import __version__
from recal.report import addresses, numbers
from recal.report.drawing.svg import COLOURS
from recal.report.statements import direction, notices, outlook
from recal.settings import OWN_MODEL
from recal.situation.activity import CLASSES
from recal.text import slug, some


def write(path: Path, template: str, **values: Any) -> None:
    path.write_text(_environment().get_template(template).render(**values), encoding="utf-8")


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent.parent / "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.filters.update(
        day=numbers.day,
        short_day=numbers.short_day,
        sentence=lambda text: text[:1].upper() + text[1:],
        percent=numbers.percent,
        chance=numbers.chance,
        pace=direction.pace,
        tally=direction.tally,
        slug=slug,
        some=some,
        page=addresses.in_round,
    )
    environment.globals.update(
        colours=COLOURS,
        styles=direction.STYLES,
        hidden_note=notices.hidden,
        suppressed_note=notices.suppressed,
        as_future=outlook.AS_FUTURE,
        activities=CLASSES,
        own_model=OWN_MODEL,
        version=__version__,
    )
    return environment
