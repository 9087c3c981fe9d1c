"""HTTP with bounded retries."""

import os
import time
from collections.abc import Callable, Mapping
from datetime import UTC, datetime
from typing import TypeVar
from urllib.parse import urlsplit

import requests

from recal.errors import RecalError

T = TypeVar("T")
GITHUB_HOSTS = {"api.github.com", "raw.githubusercontent.com", "media.githubusercontent.com"}
ATTEMPTS = 4
TIMEOUT = (5.0, 30.0)  # seconds to connect, and between bytes
FIRST_PAUSE = 0.5  # seconds; it doubles with each attempt
LONGEST_PAUSE = 60.0
OFFLINE_REMEDY = 'Check the network, or use a local copy with --hub FOLDER. "recal demo" (make demo) needs no network.'


class NotFoundError(RecalError):
    """The server answered 404."""


class BadAnswerError(Exception):
    """An answer that another attempt may put right."""

    def __init__(self, cause: str, pause: float = 0.0) -> None:
        super().__init__(cause)
        self.pause = pause


def token_header(url: str) -> dict[str, str]:
    """Return `GITHUB_TOKEN` as a header, for GitHub's own hosts alone."""
    parts, token = urlsplit(url), os.environ.get("GITHUB_TOKEN", "").strip()
    if not token or parts.scheme != "https" or parts.netloc not in GITHUB_HOSTS:
        return {}
    if not (token.isascii() and token.isprintable()):
        raise RecalError("GITHUB_TOKEN holds characters that no token has. Set it again, or unset it.")
    return {"Authorization": f"Bearer {token}"}


class Client:
    def __init__(self) -> None:
        self._session = requests.Session()  # it drops the token when a redirect leaves the host

    def reach(self, url: str) -> None:
        """Fail if nothing answers at ``url``. Any answer will do, even a slow one."""
        try:
            self._session.head(url, timeout=TIMEOUT[0])
        except requests.ReadTimeout:
            return
        except requests.RequestException:
            raise RecalError(f"Cannot reach {urlsplit(url).netloc}. {OFFLINE_REMEDY}") from None

    def get(self, url: str, read: Callable[[requests.Response], T], headers: Mapping[str, str] | None = None) -> T:
        """Return ``read(response)``, retrying faults that may pass, among them a `BadAnswerError` from ``read``."""
        for attempt in range(ATTEMPTS):
            pause = FIRST_PAUSE * 2**attempt
            try:
                sent = {**(headers or {}), **token_header(url)}
                with self._session.get(url, headers=sent, timeout=TIMEOUT, stream=True) as response:
                    _check_status(url, response)
                    return read(response)
            except BadAnswerError as fault:
                cause, pause = str(fault), max(pause, fault.pause)
            except requests.Timeout:
                cause = "the request timed out"
            except requests.exceptions.ChunkedEncodingError:
                cause = "the answer was cut off"
            except requests.JSONDecodeError:
                cause = "the answer was not the listing that was asked for (an HTML error page, perhaps)"
            except requests.RequestException as error:
                cause = "the request timed out" if "timed out" in str(error) else "the connection failed"
            if attempt + 1 < ATTEMPTS:
                time.sleep(pause)
        raise RecalError(
            f"{url}: {cause}, in each of {ATTEMPTS} attempts.\n"
            "Nothing was stored. Run again later: files already downloaded are kept. Or use --hub FOLDER."
        )


def _check_status(url: str, response: requests.Response) -> None:
    status, headers = response.status_code, response.headers
    if status == 429 or (status == 403 and ("retry-after" in headers or headers.get("x-ratelimit-remaining") == "0")):
        pause = _asked_pause(headers)
        if pause > LONGEST_PAUSE:
            until = datetime.fromtimestamp(time.time() + min(pause, 1e7), UTC)
            raise RecalError(
                f"{url}: the server's rate limit is used up until {until:%Y-%m-%d %H:%M} UTC.\n"
                "Nothing was stored. Run again then, or set GITHUB_TOKEN for a higher limit on GitHub."
            )
        raise BadAnswerError("the server's rate limit was reached", pause)
    if status >= 500 or status == 408:
        raise BadAnswerError(f"the server answered {status}", min(_asked_pause(headers), LONGEST_PAUSE))
    if status == 404:
        raise NotFoundError(f"{url}: not found (404). Check the hub's address and branch.")
    if status >= 400:
        raise RecalError(f"{url}: the server refused ({status}). Check the address, and GITHUB_TOKEN if it is set.")


def _asked_pause(headers: Mapping[str, str]) -> float:
    if headers.get("retry-after", "").isdecimal():
        return float(headers["retry-after"])
    if headers.get("x-ratelimit-remaining") == "0" and headers.get("x-ratelimit-reset", "").isdecimal():
        return float(headers["x-ratelimit-reset"]) - time.time() + 1
    return 0.0
