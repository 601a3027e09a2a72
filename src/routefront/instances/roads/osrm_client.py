"""Requests to the user's own OSRM server."""

import base64
import http.client
import json
import re
import ssl
import time
from collections.abc import Sequence
from contextlib import closing
from typing import Any
from urllib.parse import parse_qsl, quote, unquote, urlsplit

from routefront.errors import InputError
from routefront.instances.roads.travel import Point
from routefront.text import inert

TIMEOUT_SECONDS = 60.0
# The seconds before each further attempt.
RETRY_WAITS = (1.0, 3.0)
PASSING_STATUSES = (408, 429, 500, 502, 503, 504)
MOST_BYTES = 64 * 2**20
# What may stand in an address as it is.
UNESCAPED = "%/:=&;,+$!*'()"
BAD_ADDRESS = (
    "--roads is no valid address; give one such as http://localhost:5000, and in a user's name or password "
    "write / as %2F, ? as %3F and # as %23"
)


class RefusedError(InputError):
    """The server answered with one of OSRM's error codes."""

    def __init__(self, message: str, code: str = "") -> None:
        super().__init__(message)
        self.code = code


class OsrmClient:
    """A password, a query and a path may all be secret, so its `name` has only the host and the port."""

    def __init__(self, url: str) -> None:
        try:
            parts = urlsplit(url.strip())
            self._host, self._port = parts.hostname or "", parts.port
            self._host.encode("idna")
        except ValueError:
            raise InputError(BAD_ADDRESS) from None
        if parts.scheme not in ("http", "https"):
            raise InputError("--roads takes only addresses that begin with http:// or https://, or a file")
        # An @ after the host means that the host is really the start of a password.
        if not re.fullmatch(r"[\w.:%-]+", self._host) or "@" in parts.path + parts.query + parts.fragment:
            raise InputError(BAD_ADDRESS)
        self.name = f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}"
        self._is_secure = parts.scheme == "https"
        path = quote(parts.path.rstrip("/"), UNESCAPED)
        service = re.fullmatch(r"(.*)/(?:table|route)/v1/([^/]+)", path)
        self._base, self._profile = service.groups() if service else (path, "driving")
        self._query = quote(parts.query, UNESCAPED)
        self._headers = {"User-Agent": "routefront", "Accept": "application/json"}
        secrets = [parts.query, *(value for _, value in parse_qsl(parts.query)), *self._base.split("/")]
        if parts.username is not None:
            login = [unquote(parts.username), unquote(parts.password or "")]
            token = base64.b64encode(":".join(login).encode()).decode()
            self._headers["Authorization"] = f"Basic {token}"
            secrets += [*login, token]
        self._secrets = sorted(filter(None, secrets), key=len, reverse=True)

    def ask(self, service: str, points: Sequence[Point], options: str) -> dict[str, Any]:
        """The answer, if its code is Ok."""
        coordinates = ";".join(f"{lon:.6f},{lat:.6f}" for lon, lat in points)
        query = "&".join(filter(None, (options, self._query)))
        status, body = self._get_with_retries(
            f"{self._base}/{service}/v1/{self._profile}/{coordinates}?{query}"
        )
        try:
            answer = json.loads(body)
        except (ValueError, RecursionError):
            answer = None
        if status in (413, 414):
            raise RefusedError(f"it refuses the request as too long (HTTP {status})", "TooBig")
        if status in (401, 403):
            raise InputError(f"it refuses access (HTTP {status}); check the password or key in the address")
        if 300 <= status < 400:
            raise InputError(f"it redirects (HTTP {status}), which is not followed; give the final address")
        if not isinstance(answer, dict) or not isinstance(code := answer.get("code"), str):
            raise InputError(f"its answer (HTTP {status}) is not OSRM's; check the address")
        if code != "Ok":
            said = self._without_secrets(f"{code}: {answer.get('message', 'no reason is given')}")
            raise RefusedError(
                f"it answers {said}; check the server, and that its map covers the places", code
            )
        return answer

    def _get_with_retries(self, target: str) -> tuple[int, bytes]:
        for wait in (0.0, *RETRY_WAITS):
            time.sleep(wait)
            try:
                status, body = self._get(target)
            except ssl.SSLCertVerificationError as error:
                raise InputError(f"its certificate is not trusted ({error.verify_message})") from None
            except TimeoutError:
                cause = f"no answer within {TIMEOUT_SECONDS:g} s"
            except (OSError, http.client.HTTPException) as error:
                cause = getattr(error, "strerror", None) or "a broken answer"
            else:
                if status not in PASSING_STATUSES:
                    return status, body
                cause = f"HTTP {status}"
        raise InputError(
            f"{1 + len(RETRY_WAITS)} attempts failed ({cause}); check the address and the server"
        )

    def _get(self, target: str) -> tuple[int, bytes]:
        kind = http.client.HTTPSConnection if self._is_secure else http.client.HTTPConnection
        deadline, body = time.monotonic() + TIMEOUT_SECONDS, bytearray()
        port = kind.default_port if self._port is None else self._port
        with closing(kind(self._host, port, timeout=TIMEOUT_SECONDS)) as connection:
            connection.request("GET", target, headers=self._headers)
            with connection.getresponse() as response:
                while part := response.read1(2**16):
                    body += part
                    if time.monotonic() > deadline:
                        raise TimeoutError
                    if len(body) > MOST_BYTES:
                        raise InputError("its answer is far too long to be OSRM's; check the address")
                if response.length:
                    raise http.client.IncompleteRead(bytes(body))
                return response.status, bytes(body)

    def _without_secrets(self, text: str) -> str:
        for secret in self._secrets:
            text = text.replace(secret, "…")
        return inert(text)[:200]
