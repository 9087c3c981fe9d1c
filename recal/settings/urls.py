"""The web address of a file. It may hold a token, so only a request ever sees the whole of it."""

import os
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import unquote, urlsplit

from recal.errors import RecalError

_SCHEME = re.compile(r"([a-z][a-z0-9+]+)://|(https?):/", re.IGNORECASE)  # a Path leaves one slash of the two
_VARIABLE = re.compile(r"\$\{(RECAL_\w+)\}")
# Any name could be a token's, so these are the ones that are known not to be.
_PUBLIC_NAMES = re.compile(r"\$(select|where|order|group|having|limit|offset|q)|format|accessType|download|output|gid")


@dataclass(frozen=True, repr=False)
class Url:
    """As text it leaves out each value of its query that could be a token."""

    whole: str

    def __str__(self) -> str:
        return self.with_secrets_as(lambda secret: "...")

    def __repr__(self) -> str:
        return f"Url({str(self)!r})"

    @property
    def without_query(self) -> str:
        return self.whole.partition("?")[0]

    def with_secrets_as(self, stand_in: Callable[[str], str]) -> str:
        start, mark, query = self.whole.partition("?")
        return start + mark + "&".join(_masked(field, stand_in) for field in query.split("&"))

    def for_request(self) -> str:
        """Return the whole address, with each ``${RECAL_NAME}`` filled in from the environment."""
        for name in _VARIABLE.findall(self.whole):
            if not os.environ.get(name):
                raise RecalError(f"{self} needs the environment variable {name}. Set it, and run again.")
        return _VARIABLE.sub(lambda match: os.environ[match[1]].strip(), self.whole)


def _masked(field: str, stand_in: Callable[[str], str]) -> str:
    name, equals, value = field.partition("=")
    if not value.strip("="):  # a bare word, which may be a token with its padding
        name, equals, value = "", "", field
    if not value or _PUBLIC_NAMES.fullmatch(unquote(name)) or _VARIABLE.fullmatch(value):
        return field
    return name + equals + stand_in(value)


def path_or_url(name: str, value: str | os.PathLike[str] | Url) -> Path | Url:
    """Return what the setting ``name`` points to. No message repeats an address that has not been checked."""
    if isinstance(value, Url):
        return value
    text = os.fspath(value).strip()
    if (match := _SCHEME.match(text)) is None:
        return Path(value).expanduser()
    scheme = (match[1] or match[2]).lower()
    if scheme not in ("https", "http"):
        raise RecalError(
            f"{name} begins with {scheme}://, which recal cannot fetch. Give an https:// address or a path."
        )
    address = f"{scheme}://{text[match.end() :]}".partition("#")[0]
    if "@" in re.split(r"[/?]", address)[2]:
        raise RecalError(f"The address of {name} holds a login, which would be stored. Put the login in ~/.netrc.")
    if not _is_well_formed(address):
        raise RecalError(f"The address of {name} is malformed. Copy it again, whole, as in https://HOST/FILE.csv.")
    return Url(address)


def _is_well_formed(address: str) -> bool:
    try:
        parts = urlsplit(address)
        host = (parts.hostname or "").encode("idna").decode()
        return bool(re.fullmatch(r"[\w.:-]+", host)) and parts.port != 0 and address.isprintable()
    except ValueError:
        return False
