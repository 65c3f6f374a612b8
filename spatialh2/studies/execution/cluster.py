"""A Dask cluster as a place to solve, and telling the loss of it from the failure of one solve."""

import asyncio
import logging
import time
from collections.abc import Iterator
from concurrent.futures import CancelledError, Executor, Future
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

from spatialh2.common.errors import InputError, SolveError
from spatialh2.common.version import __version__

# Longer waits forgive a slow or busy cluster, but delay the message about one that is gone.
_SECONDS_TO_ANSWER = 20
_SECONDS_TO_CLOSE = 2
_SECONDS_WITHOUT_WORKERS = 30  # time enough for a worker that died to be started again

_DASK_LOGGERS = ("distributed.batched", "distributed.client", "tornado.application")
# What Dask meets when a connection is lost, and when closing cancels whatever it was still trying.
_CONNECTION_ERRORS = (OSError, CancelledError, asyncio.CancelledError)


class ClusterLostError(SolveError):
    """No more solves can be done, though there is nothing wrong with them."""


class Cluster:
    """A connected Dask client, with checks on the cluster's health. Get one from `connected`."""

    def __init__(self, client: Any, address: str) -> None:
        self._client = client
        self._address = address
        self._last_seen_with_workers = time.monotonic()

    def executor(self) -> Executor:
        """An executor that runs its calls on the cluster."""
        return self._client.get_executor(pure=False)

    def require_alive(self) -> None:
        """Raise ClusterLostError if the scheduler is gone or silent, or has had no worker for some time."""
        if self._client.status != "running":
            raise self._lost_error("the connection to its scheduler was closed")
        try:
            workers = self._client.nthreads(callback_timeout=_SECONDS_TO_ANSWER)
        except (OSError, RuntimeError, CancelledError):
            raise self._lost_error("its scheduler does not answer") from None
        if workers:
            self._last_seen_with_workers = time.monotonic()
        elif time.monotonic() - self._last_seen_with_workers > _SECONDS_WITHOUT_WORKERS:
            raise self._lost_error(f"it has had no worker for {_SECONDS_WITHOUT_WORKERS} s")

    def require_not_at_fault(self, failed_solve: Future[Any]) -> None:
        """Raise ClusterLostError if the cluster, and not the solve itself, is why a solve failed."""
        self.require_alive()
        # A solve reads no file and opens no connection, so an OSError is the network's.
        if failed_solve.cancelled() or isinstance(failed_solve.exception(), CancelledError | OSError):
            raise self._lost_error("it dropped a solve")

    def _lost_error(self, reason: str) -> ClusterLostError:
        return ClusterLostError(
            f"The Dask cluster at {self._address} was lost: {reason}. The study is not finished. Run it again, on a "
            "cluster or without one: the same command, or the same `resume` folder, reuses the finished solves."
        )


@contextmanager
def connected(address: str) -> Iterator[Cluster]:
    """Connect to the scheduler at `address`, which must have a worker, and this version of spatialh2 on each."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError("A scheduler needs Dask. Install it with: pip install distributed") from None
    with _without_connection_tracebacks(), ExitStack() as cleanup:
        try:
            client = Client(address, timeout=_SECONDS_TO_ANSWER, set_as_default=False)
            cleanup.callback(_close, client)
            client.wait_for_workers(1, timeout=_SECONDS_TO_ANSWER)
            _require_same_version(client)
        except InputError:  # it is a ValueError too, but already says what is wrong
            raise
        except (OSError, ValueError) as error:
            raise InputError(f"No Dask scheduler with workers answers at {address} ({error}). Start one.") from None
        yield Cluster(client, address)


@contextmanager
def _without_connection_tracebacks() -> Iterator[None]:
    """Keep Dask from logging a lost connection. A ClusterLostError says as much, and tracebacks would hide it."""

    def is_worth_logging(record: logging.LogRecord) -> bool:
        error = record.exc_info[1] if record.exc_info else None
        return not isinstance(error, _CONNECTION_ERRORS)

    with ExitStack() as cleanup:
        for name in _DASK_LOGGERS:
            logger = logging.getLogger(name)
            logger.addFilter(is_worth_logging)
            cleanup.callback(logger.removeFilter, is_worth_logging)
        yield


def _close(client: Any) -> None:
    with suppress(OSError):  # a scheduler that is lost cannot be told
        client.close(timeout=_SECONDS_TO_CLOSE)


def _require_same_version(client: Any) -> None:
    """With another version on a worker every solve would fail, and that would pass for the study's result."""

    def installed_version() -> str:  # a local function is sent whole, so a worker without spatialh2 can run it
        try:
            from spatialh2.common.version import __version__
        except ImportError:
            return "none"
        return __version__

    for worker, version in client.run(installed_version).items():
        if version != __version__:
            raise InputError(
                f"The worker at {worker} has this version of spatialh2: {version}. Install {__version__} on them all."
            )
