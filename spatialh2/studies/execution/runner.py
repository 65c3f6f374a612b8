"""Running a study's solves: here, in local processes or on a Dask cluster, with the same results."""

import logging
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, CancelledError, Executor, Future, wait
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Self, TypedDict

from pydantic import model_validator

from spatialh2.common.version import __version__
from spatialh2.config.settings import Settings
from spatialh2.config.types import Amount, Count, Positive
from spatialh2.config.validation import validated
from spatialh2.network.design import Design
from spatialh2.network.solver import DEFAULT_GAP, SolveOptions
from spatialh2.studies.execution.checkpoints import SavedSolves
from spatialh2.studies.execution.cluster import Cluster, connected
from spatialh2.studies.execution.jobs import Job, Reply, digest, work

_log = logging.getLogger(__name__)
_SECONDS_BETWEEN_CHECKS = 2  # of a cluster, while no solve comes back from it
_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
OnCount = Callable[[int, int], None]


class RunKeywords(TypedDict, total=False):
    """The keywords that every study takes."""

    gap: float
    time_limit: float | None  # seconds, for each solve
    workers: int
    scheduler: str | None
    resume: str | Path | None  # a folder that keeps each finished solve
    progress: bool | OnCount  # True for a bar, or a function of the solves done and known so far


class RunOptions(Settings):
    gap: Amount = DEFAULT_GAP
    time_limit: Positive | None = None
    workers: Count = 1
    scheduler: str | None = None
    resume: Path | None = None
    progress: OnCount | bool = False

    @model_validator(mode="after")
    def _one_place(self) -> Self:
        if self.scheduler and self.workers > 1:
            raise ValueError("give either workers or a scheduler. A cluster has its own workers.")
        return self

    @classmethod
    def of(cls, keywords: RunKeywords) -> Self:
        return validated(cls, keywords, "options")

    @property
    def recorded(self) -> dict[str, Any]:
        """The options that bear on the answer."""
        return {"gap": self.gap, "time_limit": self.time_limit}

    @property
    def solving(self) -> SolveOptions:
        return SolveOptions(gap=self.gap, time_limit=self.time_limit)


@dataclass(frozen=True)
class Failure:
    error: str


class Runner:
    def __init__(
        self, pool: Callable[[], Executor] | None, saved: SavedSolves | None, report: OnCount, cluster: Cluster | None
    ) -> None:
        self._new_pool, self._saved, self._report = pool, saved, report
        self._cluster = cluster
        self._pool: Executor | None = None
        self._done = self._total = 0

    def run(self, jobs: Iterable[Job | Failure], count: int) -> list[Design | Failure]:
        """Solve `count` jobs. Workers start on each as it is made. A job that fails costs no other.

        The loss of a cluster is no job's failure. It raises SolveError, once the finished solves are kept.
        """
        self._total += count
        self._report(self._done, self._total)
        found: dict[int, Design | Failure] = {}
        waiting: dict[Future[Reply], tuple[int, Job, Path | None]] = {}
        crashed = []

        def finish(number: int, outcome: Design | Failure) -> None:
            found[number] = outcome
            self._done += 1
            self._report(self._done, self._total)

        def collect_finished() -> None:
            for future in sorted((each for each in waiting if each.done()), key=_has_failed):
                number, job, path = entry = waiting.pop(future)
                if self._cluster and _has_failed(future):
                    self._cluster.require_blameless(future)
                if not future.cancelled() and isinstance(future.exception(), BrokenExecutor):
                    crashed.append(entry)
                else:
                    finish(number, self._outcome(job, path, future.result))

        for number, job in enumerate(jobs):
            if isinstance(job, Failure):
                finish(number, job)
            elif (path := self._saved.path(job) if self._saved else None) and (design := SavedSolves.load(path, job)):
                finish(number, design)
            elif self._new_pool is None:
                finish(number, self._outcome(job, path, partial(work, job)))
            else:
                collect_finished()
                waiting[self._submit(job)] = number, job, path
        while waiting:
            finished = wait(waiting, _SECONDS_BETWEEN_CHECKS, FIRST_COMPLETED).done
            if self._cluster and not finished:
                self._cluster.require_alive()
            collect_finished()
        # A worker that dies takes its whole pool down. One at a time, only the job that killed it can fail.
        for number, job, path in crashed:
            finish(number, self._outcome(job, path, self._submit(job).result))
        return [found[number] for number in range(count)]

    def _submit(self, job: Job) -> Future[Reply]:
        assert self._new_pool is not None
        try:
            self._pool = self._pool or self._new_pool()
            return self._pool.submit(work, job)
        except BrokenExecutor:
            self._pool = self._new_pool()
            return self._pool.submit(work, job)
        except Exception:
            if self._cluster:
                self._cluster.require_alive()
            raise

    @staticmethod
    def _outcome(job: Job, path: Path | None, reply_of: Callable[[], Reply]) -> Design | Failure:
        try:
            reply = reply_of()
            design = job.design(reply)
        except (Exception, CancelledError) as error:
            _log.debug("A solve failed", exc_info=True)
            return Failure(str(error) or type(error).__name__)
        if path:
            SavedSolves.keep(path, reply)
        return design


def _has_failed(future: Future[Reply]) -> bool:
    return future.cancelled() or future.exception() is not None


@contextmanager
def running(options: RunOptions, inputs: Any) -> Iterator[Runner]:
    """`inputs` is everything that defines the study. Saved solves of other inputs are refused."""
    fingerprint = digest([inputs, options.gap, options.time_limit, __version__]) if options.resume else ""
    saved = SavedSolves(options.resume, fingerprint) if options.resume else None
    with ExitStack() as stack:
        pool: Callable[[], Executor] | None = None
        cluster = stack.enter_context(connected(options.scheduler)) if options.scheduler else None
        if cluster:
            pool = cluster.executor
        elif options.workers > 1:
            pool = partial(_local_pool, options.workers, stack)
        report = stack.enter_context(_bar()) if options.progress is True else options.progress or (lambda *_: None)
        yield Runner(pool, saved, report, cluster)


def _local_pool(workers: int, stack: ExitStack) -> Executor:
    # Unlike multiprocessing, loky needs no __main__ guard in the user's script, and works in notebooks.
    from loky import ProcessPoolExecutor

    pool = ProcessPoolExecutor(workers, env=_ONE_THREAD, timeout=60)
    stack.callback(pool.shutdown, kill_workers=True)
    return pool


@contextmanager
def _bar() -> Iterator[OnCount]:
    from rich import progress
    from rich.console import Console

    columns = (
        progress.TextColumn("Solves"),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
    )
    with progress.Progress(*columns, console=Console(stderr=True)) as bar:
        task = bar.add_task("", total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
