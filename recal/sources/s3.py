"""A hubverse cloud mirror: a public S3 bucket, read anonymously. `AWS_ENDPOINT_URL` is honoured."""

import re
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import botocore.session
from botocore import UNSIGNED, exceptions
from botocore.config import Config

from recal.errors import FileError, NetworkError, NotFoundError, RecalError, shown
from recal.sources import http
from recal.sources.cache import Cache
from recal.sources.limits import check_size
from recal.sources.source import is_plain

_ADDRESS = re.compile(r"s3://([a-z0-9][a-z0-9.-]{1,61}[a-z0-9])(?:/(.*?))?/?")
_REGION = "us-east-1"  # where the hubverse keeps them, whatever the user's AWS settings say
_CUT_OFF = (exceptions.IncompleteReadError, exceptions.ResponseStreamingError, exceptions.ReadTimeoutError)


class S3:
    def __init__(self, address: str, cache: Path) -> None:
        if (match := _ADDRESS.fullmatch(address)) is None:
            raise RecalError(f"{shown(address)} names no bucket. Write s3://BUCKET.")
        self._bucket, self._prefix = match[1], f"{match[2]}/" if match[2] else ""
        self.address = address.rstrip("/")
        self._cache = Cache(cache, self.address)
        self._objects: dict[str, dict[str, Any]] = {}
        self._listed: set[str] = set()
        (connect, read), retries = http.TIMEOUT, {"total_max_attempts": http.ATTEMPTS - 1, "mode": "standard"}
        config = Config(
            signature_version=UNSIGNED,
            connect_timeout=connect,
            read_timeout=read,
            retries=retries,
            max_pool_connections=16,
            use_fips_endpoint=False,
            use_dualstack_endpoint=False,
            s3={"use_accelerate_endpoint": False},
        )
        with self._explaining():
            self._client = botocore.session.get_session().create_client("s3", _REGION, config=config)

    def check(self) -> None:
        self.folders("")

    def folders(self, folder: str) -> list[str]:
        start = self._prefix + (f"{folder}/" if folder else "")
        names = (
            each["Prefix"].removeprefix(start)[:-1]
            for each in self._list("CommonPrefixes", Prefix=start, Delimiter="/")
        )
        return sorted(filter(is_plain, names))

    def files(self, folder: str) -> list[str]:
        """One listing of a top folder serves all the models in it."""
        if (top := f"{folder.partition('/')[0]}/" if folder else "") not in self._listed:
            found = self._list("Contents", Prefix=self._prefix + top)
            self._objects |= {path: each for each in found if is_plain(path := each["Key"].removeprefix(self._prefix))}
            self._listed.add(top)
        return sorted(path for path in self._objects if path.startswith(f"{folder}/" if folder else ""))

    def version(self, path: str) -> str:
        return str(self._objects[path]["ETag"])

    def size(self, path: str) -> int:
        return int(self._objects[path]["Size"])

    def fetch(self, path: str) -> Path:
        check_size(path, self._objects[path]["Size"])
        place = self._cache.place(path, self.version(path))
        with self._explaining():
            for attempt in range(http.ATTEMPTS):
                if place.exists():
                    break
                try:  # botocore retries a request, but not the reading of its body
                    with closing(
                        self._client.get_object(Bucket=self._bucket, Key=self._prefix + path)["Body"]
                    ) as stream:
                        self._cache.save(stream.iter_chunks(1 << 16), path, place, lambda file: None)
                except _CUT_OFF:
                    if attempt + 1 == http.ATTEMPTS:
                        raise
                    time.sleep(http.FIRST_PAUSE * 2**attempt)
                except http.BadAnswerError as fault:  # the bucket really holds a web page under that name
                    raise FileError.at(path, None, str(fault)) from None
        return place

    def _list(self, kind: str, **query: str) -> list[dict[str, Any]]:
        with self._explaining():
            pages = self._client.get_paginator("list_objects_v2").paginate(Bucket=self._bucket, **query)
            return [each for page in pages for each in page.get(kind, [])]

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except exceptions.ClientError as error:
            code = error.response.get("Error", {}).get("Code")
            kind = NotFoundError if code == "NoSuchKey" else RecalError
            raise kind(
                f"{self.address}: the server answered {code}. Check that the bucket exists and is public."
            ) from None
        except RecalError:
            raise
        except (exceptions.BotoCoreError, ValueError) as error:
            if "CERTIFICATE_VERIFY_FAILED" in str(error):
                raise RecalError(http.untrusted(self.address, "AWS_CA_BUNDLE")) from None
            cause = str(error).splitlines()[0].rstrip(".")
            raise NetworkError(f"Cannot read {self.address}: {cause}. {http.OFFLINE_REMEDY}") from None
