"""HTTP with bounded retries.

urllib3's Retry ends once the headers are in. These also cover a body that is cut off, fails its hash or is HTML.
"""

import json
import os
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from datetime import UTC, datetime
from typing import NamedTuple, TypeVar
from urllib.parse import urlsplit

import requests

from recal.errors import NetworkError, NotFoundError, RecalError, ThrottledError
from recal.remedies import nothing_stored
from recal.sources.limits import check_size

T = TypeVar("T")
GITHUB_HOSTS = {"api.github.com", "raw.githubusercontent.com", "media.githubusercontent.com"}
ATTEMPTS = 4
TIMEOUT = (5.0, 30.0)  # seconds to connect, and between bytes
FIRST_PAUSE = 0.5  # seconds; it doubles with each attempt
LONGEST_PAUSE = 60.0
_LONG_WAITS = 2
_SILENT_PAUSE = 10.0
OFFLINE_REMEDY = 'Check the network, or use a local copy with --hub FOLDER. "recal demo" (make demo) needs no network.'


class Advice(NamedTuple):
    """The remedy for each way in which a request fails. The defaults suit a hub."""

    failed: str = "Run again later: files already downloaded are kept. Or use --hub FOLDER."
    throttled: str = "Run again then, or set GITHUB_TOKEN for a higher limit on GitHub."
    rate_limit: str = ""  # follows `failed`, if that was the cause
    missing: str = "Check the hub's address and branch."
    login: str = "your login for it in ~/.netrc, or try again later"  # what to check
    web_page: str = ""  # in place of `failed`, if that is what came


_FOR_GITHUB = Advice(rate_limit=" GITHUB_TOKEN raises GitHub's limit.", login="GITHUB_TOKEN, or unset it")


class BadRequestError(RecalError):
    """The server did not understand a request. ``reason`` is what it said, which may repeat any of the request."""

    reason = ""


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


class _Session(requests.Session):
    """Requests lets a `.netrc` entry replace a request's own header, at the start and after each redirect."""

    app_token: tuple[str, str] | None = None  # a Socrata site's host, and the token for it

    def prepare_request(self, request: requests.Request) -> requests.PreparedRequest:
        prepared = super().prepare_request(request)
        self._add_tokens(prepared)
        return prepared

    def rebuild_auth(self, prepared_request: requests.PreparedRequest, response: requests.Response) -> None:
        super().rebuild_auth(prepared_request, response)  # it drops the token when a redirect leaves the host
        self._add_tokens(prepared_request)

    def _add_tokens(self, request: requests.PreparedRequest) -> None:
        request.headers.update(token_header(request.url or ""))
        request.headers.pop("X-App-Token", None)  # a redirect would carry it anywhere
        parts = urlsplit(request.url or "")
        if self.app_token and (parts.scheme, parts.netloc.lower()) == ("https", self.app_token[0].lower()):
            request.headers["X-App-Token"] = self.app_token[1]


class Client:
    """Messages give each request's address, or else the ``name``, which is for addresses that may hold a token."""

    def __init__(
        self,
        *,
        github: bool = False,
        name: str | None = None,
        advice: Advice | None = None,
        app_token: tuple[str, str] | None = None,
    ) -> None:
        self._session, self._github, self._name = _Session(), github, name
        self._session.app_token = app_token
        self._advice = advice or (_FOR_GITHUB if github else Advice())

    def reach(self, url: str) -> None:
        """Fail if nothing answers at ``url``. Any answer will do, even a slow one."""
        try:
            self._session.head(url, timeout=TIMEOUT[0])
        except requests.ReadTimeout:
            return
        except requests.RequestException as error:
            _check_certificate(url, error)
            raise NetworkError(f"Cannot reach {urlsplit(url).netloc}. {OFFLINE_REMEDY}") from None

    def get(self, url: str, read: Callable[[requests.Response], T], headers: Mapping[str, str] | None = None) -> T:
        """Return ``read(response)``, retrying faults that may pass, among them a `BadAnswerError` from ``read``."""
        name, advice, waits = self._name or url, self._advice, 0
        for attempt in range(1, ATTEMPTS + 1):
            pause = FIRST_PAUSE * 2 ** (attempt - 1)
            try:
                with self._session.get(url, headers=headers, timeout=TIMEOUT, stream=True) as response:
                    _check_status(name, response, self._github, advice)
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
                _check_certificate(url, error)
                cause = "the request timed out" if "timed out" in str(error) else "the connection failed"
            waits += pause >= LONGEST_PAUSE
            if attempt == ATTEMPTS or waits > _LONG_WAITS:
                break
            if pause > _SILENT_PAUSE:
                print(f"Waiting {pause:.0f} s, as {cause}.", file=sys.stderr, flush=True)
            time.sleep(pause)
        failure = f"{name}: {cause}, in each of {attempt} attempts.{nothing_stored()}"
        if "rate limit" in cause:
            raise ThrottledError(failure + advice.failed + advice.rate_limit)
        raise NetworkError(failure + (advice.web_page if advice.web_page and "HTML" in cause else advice.failed))


def body(response: requests.Response, name: str) -> Iterator[bytes]:
    if (length := response.headers.get("content-length", "")).isdecimal():
        check_size(name, int(length))
    return response.iter_content(1 << 16)


def _check_certificate(url: str, error: requests.RequestException) -> None:
    if isinstance(error, requests.exceptions.SSLError) and "CERTIFICATE_VERIFY_FAILED" in str(error):
        raise RecalError(untrusted(urlsplit(url).netloc, "REQUESTS_CA_BUNDLE")) from None


def untrusted(host: str, variable: str) -> str:
    return (
        f"The certificate of {host} is not trusted. If your network inspects HTTPS or the server is your own, "
        f"set {variable} to the file of your organisation's certificates."
    )


def _check_status(url: str, response: requests.Response, github: bool, advice: Advice) -> None:
    status, headers = response.status_code, response.headers
    said = "retry-after" in headers or headers.get("x-ratelimit-remaining") == "0"
    if status == 429 or (status == 403 and (said or github)):
        # GitHub's secondary limit can answer either with no header, and then asks for a minute.
        pause = _asked_pause(headers) if said else LONGEST_PAUSE
        if pause > LONGEST_PAUSE:
            until = datetime.fromtimestamp(time.time() + min(pause, 1e7), UTC)
            raise ThrottledError(
                f"{url}: the server's rate limit is used up until {until:%Y-%m-%d %H:%M} UTC."
                f"{nothing_stored()}{advice.throttled}"
            )
        if status == 403 and not said:
            raise BadAnswerError(
                "the server refused (403), which is a rate limit or else a token without access", pause
            )
        raise BadAnswerError("the server's rate limit was reached", pause)
    if status >= 500 or status == 408:
        raise BadAnswerError(f"the server answered {status}", min(_asked_pause(headers), LONGEST_PAUSE))
    if status == 404 or (status == 422 and github):  # its answer for a branch that is not there
        raise NotFoundError(f"{url}: not found ({status}). {advice.missing}")
    if status in (401, 403):
        raise RecalError(f"{url}: the server refused access ({status}). Check {advice.login}.")
    refusal = f"{url}: the server refused the request ({status}). Check the address."
    if status == 400:
        error = BadRequestError(refusal)
        error.reason = _reason(response)
        raise error
    if status > 400:
        raise RecalError(refusal)


def _reason(response: requests.Response) -> str:
    try:
        return " ".join(json.loads(next(response.iter_content(1 << 14), b""))["message"].split())
    except (ValueError, KeyError, TypeError, AttributeError, requests.RequestException):
        return ""


def _asked_pause(headers: Mapping[str, str]) -> float:
    if headers.get("retry-after", "").isdecimal():
        return float(headers["retry-after"])
    if headers.get("x-ratelimit-remaining") == "0" and headers.get("x-ratelimit-reset", "").isdecimal():
        return float(headers["x-ratelimit-reset"]) - time.time() + 1
    return 0.0
