"""Asking an Overpass server for ways, through osmnx, and saying why if it fails."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from http import HTTPStatus
from types import ModuleType
from typing import Any

import shapely

from spatialh2.common.errors import InputError

ALTERNATIVES = "Or download an extract yourself and give it as roads.file, or leave [roads] out to use straight lines."

# osmnx splits a larger area into several queries. Larger ones are fewer, but likelier to be too much for the server.
_MOST_QUERY_AREA_M2 = 300_000**2
# Longer is kinder to a slow connection, but keeps a user who is offline waiting.
_STATUS_TIMEOUT_SECONDS = 15
# osmnx reads only the fifth line of the status page. Unless that tells of slots, it waits a minute or for ever.
_STATUS_WITH_SLOTS = re.compile(r"(.*\n){4}(\d+ slots? available|Slot available after)")

_BUSY_STATUSES = (HTTPStatus.TOO_MANY_REQUESTS, HTTPStatus.GATEWAY_TIMEOUT)
_WRONG_ADDRESS_STATUSES = (HTTPStatus.NOT_FOUND, HTTPStatus.METHOD_NOT_ALLOWED)
# In a row. More waits out a longer rush, but osmnx pauses about a minute after a refusal, and 5 s after a poll.
_MOST_REFUSALS = 3
_MOST_POLLS = 36
# A server that runs out of time or memory still answers "OK", and says so in a remark or on a page.
_RUNTIME_ERROR = re.compile(r"runtime error:?\s*(?P<cause>[^<\n]{0,120})")
_TOO_LARGE = re.compile("timed out|out of memory")


def fetch_elements(area: shapely.Polygon, way_filter: str, url: str) -> list[dict[str, Any]]:
    """Give the ways of an area that pass a filter, and their nodes, as the server at `url` sends them."""
    import osmnx
    import requests

    watch = _ServerWatch(url)
    osmnx_settings = {
        "overpass_url": url,
        "overpass_rate_limit": _has_slots(url) and osmnx.settings.overpass_rate_limit,
        "use_cache": False,
        "max_query_area_size": _MOST_QUERY_AREA_M2,
        "requests_kwargs": {**osmnx.settings.requests_kwargs, "hooks": {"response": watch.check_response}},
    }
    try:
        # The answers are used in place of osmnx's graph, in which oneway=no and a missing tag look the same.
        with _temporary_settings(osmnx.settings, osmnx_settings):
            osmnx.graph_from_polygon(area, custom_filter=way_filter, simplify=False, retain_all=True)
    except requests.RequestException as error:
        # A timeout in the middle of an answer comes as a ConnectionError.
        if isinstance(error, requests.Timeout) or "timed out" in str(error):
            seconds = osmnx.settings.requests_timeout
            raise watch.fault(f"took too long: over {seconds:g} s. Try again later, or try a smaller area.") from None
        raise watch.fault("failed: the connection broke off. Try again later.") from None
    except InputError:  # it is a ValueError too, and has its own message
        raise
    except ValueError:
        # This is how osmnx says that it has no graph to give, once every answer is in.
        if not watch.n_answers:
            raise
    return watch.elements


def _has_slots(url: str) -> bool:
    """Whether the server rations its queries. This fails at once if it is out of reach, where osmnx would wait."""
    import osmnx
    import requests

    status_url = f"{url.rstrip('/')}/status"
    try:
        status = requests.get(status_url, timeout=_STATUS_TIMEOUT_SECONDS, **osmnx.settings.requests_kwargs)
    except requests.ReadTimeout:
        return False  # a server that is slow with its status may still answer a query
    except requests.exceptions.SSLError:
        raise InputError(
            f"The road server {url} has no certificate that this machine trusts. Check roads.overpass_url. "
            f"{ALTERNATIVES}"
        ) from None
    except ValueError:
        raise InputError(f"roads.overpass_url: {url!r} is no web address. Start it with https://.") from None
    except requests.RequestException:
        raise InputError(
            f"Cannot reach {url} to download roads: the server is down, or this machine seems to be offline. "
            f"Check roads.overpass_url and the connection. {ALTERNATIVES}"
        ) from None
    return status.ok and _STATUS_WITH_SLOTS.match(status.text) is not None


@dataclass
class _ServerWatch:
    """Keeps the answers, and stops osmnx, which would retry a busy server for ever and accept half an answer."""

    url: str
    elements: list[dict[str, Any]] = field(default_factory=list)
    n_answers: int = 0
    refusals_in_a_row: int = 0
    polls_in_a_row: int = 0

    def fault(self, cause_and_remedy: str) -> InputError:
        """The error for something that the server did."""
        return InputError(f"The road server {self.url} {cause_and_remedy} {ALTERNATIVES}")

    def check_response(self, response: Any, **_: Any) -> None:
        """Look at one of the server's answers, as a response hook of `requests`."""
        if response.is_redirect:
            return
        if response.request.path_url.endswith("/status"):
            self.polls_in_a_row += 1
            if self.polls_in_a_row > _MOST_POLLS:
                raise self.fault("is too busy: it has no free slot. Try again later.")
            return

        self.polls_in_a_row = 0
        if response.status_code in _BUSY_STATUSES:
            self.refusals_in_a_row += 1
            if self.refusals_in_a_row == _MOST_REFUSALS:
                raise self.fault(f"is too busy (HTTP {response.status_code}). Try again later.")
            return

        self.refusals_in_a_row = 0
        self._require_success(response.status_code)
        self.elements += self._elements_of(response)
        self.n_answers += 1

    def _require_success(self, status: int) -> None:
        if status in _WRONG_ADDRESS_STATUSES:
            raise self.fault(f"has no Overpass service (HTTP {status}). roads.overpass_url usually ends in /api.")
        if status >= HTTPStatus.INTERNAL_SERVER_ERROR:
            raise self.fault(f"failed (HTTP {status}). Try again later, or set another roads.overpass_url.")
        if status >= HTTPStatus.BAD_REQUEST:
            raise self.fault(f"refused the request (HTTP {status}). Set another roads.overpass_url.")

    def _elements_of(self, response: Any) -> list[dict[str, Any]]:
        try:
            answer = response.json()
        except ValueError:
            answer = None
        is_whole = isinstance(answer, dict) and isinstance(answer.get("elements"), list)
        if error := _RUNTIME_ERROR.search(str(answer.get("remark")) if is_whole else response.text):
            cause = error["cause"].strip(" .")
            if _TOO_LARGE.search(cause):
                raise self.fault(f"could not answer in full, for lack of time or memory ({cause}). Try a smaller area.")
            raise self.fault(f"failed ({cause}). Try again later, or set another roads.overpass_url.")
        if not is_whole:
            raise self.fault("failed: its answer was cut off, or is not road data. Try again later.")
        return answer["elements"]


@contextmanager
def _temporary_settings(module: ModuleType, changes: dict[str, Any]) -> Iterator[None]:
    """Within this, a module's variables have other values. osmnx keeps its settings in that way."""
    variables = vars(module)
    previous = {name: variables[name] for name in changes}
    try:
        variables.update(changes)
        yield
    finally:
        variables.update(previous)
