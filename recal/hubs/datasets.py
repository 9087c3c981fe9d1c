"""The datasets that `--counts` knows by name."""

import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import urlsplit

from recal.errors import RecalError
from recal.hubs.description import with_known
from recal.hubs.layout import OBSERVATIONS
from recal.remedies import Setting
from recal.settings import Settings, Url
from recal.sources import soql
from recal.text import plain_name

Where = Mapping[str, Sequence[str]]


class KnownDataset(NamedTuple):
    """A file of `known_datasets/`. It may also state `layout`, `columns`, `where` and `units` as a user would."""

    name: str
    address: str
    title: str
    credit: str
    fetched: Sequence[str]  # the columns to fetch, beside those that the settings name
    filters: Sequence[str]  # the columns of text by which the server may choose rows
    examples: Sequence[str]  # of --where
    one_of: str = ""  # the places are told apart only within one value of this column
    question: str = ""  # asks for that value
    variants: Sequence[Mapping[str, Any]] = ()  # what is stated instead, `when` --where keeps just those values
    stated: Mapping[str, Any] = {}

    def url(self, mirror: Url | None) -> Url:
        """A mirror is a site to take the place of the dataset's own, or else the address of a copy of it."""
        if mirror is None:
            return Url(self.address)
        start, mark, query = mirror.whole.partition("?")
        if urlsplit(start).path and not start.endswith("/"):
            return mirror
        return Url(start.rstrip("/") + urlsplit(self.address).path + mark + query)

    def beneath(self, settings: Settings) -> Settings:
        """Return the user's settings over the dataset's. Stop if they leave open which part of it is meant."""
        where = _where(settings)
        variant = next((each for each in self.variants if _keeps_just(where, each["when"])), None)
        is_one = len(_folded(where.get(self.one_of, ()))) == 1
        if self.one_of and not (variant or is_one or (where and settings.columns.get("location"))):
            raise self._asking(settings)
        instead = {name: value for name, value in (variant or {}).items() if name != "when"}
        stated = {**self.stated, **{name: self.stated.get(name, {}) | value for name, value in instead.items()}}
        return replace(with_known(settings, stated), name=settings.name or self.name)

    def narrowings(self, settings: Settings) -> list[soql.Narrowing]:
        """Return the ways to fetch only what ``settings``, with the dataset's beneath them, will read."""
        where = _where(settings)
        named = [plain_name(name) for names in settings.columns.values() for name in names.split(",") if name.strip()]
        named += [column for column in where if column not in OBSERVATIONS.columns]
        columns = [*self.fetched, *named] if all(name.isidentifier() for name in named) else []
        return soql.narrowings(columns, {column: where[column] for column in where if column in self.filters})

    def no_rows(self, settings: Settings) -> RecalError:
        where = _where(settings)
        kept = " and ".join(f"{column} is {' or '.join(where[column])}" for column in where if column in self.filters)
        if not kept:
            return RecalError(f"{self.url(settings.mirror)} has no rows. Look at it in a browser, and run again later.")
        example = Setting("where", *self.examples[0].split("="))
        return RecalError(f"{self.name} has no rows where {kept}. Spell each as the dataset does, as in {example}")

    def _asking(self, settings: Settings) -> RecalError:
        """Offer each of the values that the user gave, and the examples that do not go against their other choices."""
        where = _where(settings)
        spelt = next((column for column in settings.where if plain_name(column) == self.one_of), self.one_of)
        offers = [Setting("where", spelt, value) for value in where.get(self.one_of, ())[:2]]
        examples = (example.split("=") for example in self.examples)
        offers += [Setting("where", column, value) for column, value in examples if column not in where]
        error = RecalError(f"{self.name} is read a part at a time. {self.question}. Nothing was downloaded.")
        return error.offering(*([offer] for offer in offers))


def _known(file: Path) -> KnownDataset:
    fields = tomllib.loads(file.read_text(encoding="utf-8"))
    own = {name: fields.pop(name) for name in KnownDataset._fields if name in fields}
    return KnownDataset(file.stem, **own, stated=fields)


DATASETS = {file.stem: _known(file) for file in sorted((Path(__file__).parent / "known_datasets").glob("*.toml"))}


def named(counts: Path | Url | None) -> KnownDataset | None:
    """Return the dataset that ``counts`` names, unless a file or a folder here has that name."""
    is_free = isinstance(counts, Path) and str(counts) in DATASETS and not (counts.exists() or counts.is_symlink())
    return DATASETS[str(counts)] if is_free else None


def _where(settings: Settings) -> Where:
    return {plain_name(column): values for column, values in settings.where.items()}


def _keeps_just(where: Where, values: Mapping[str, str]) -> bool:
    return all(_folded(where.get(column, ())) == _folded([value]) for column, value in values.items())


def _folded(values: Sequence[str]) -> set[str]:
    return {" ".join(value.lower().split()) for value in values}
