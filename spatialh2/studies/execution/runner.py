"""Running a study's solves: here, in local processes or on a Dask cluster, with the same results."""

import logging
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, CancelledError, Executor, Future, wait
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from spatialh2.common.version import __version__
from spatialh2.network.design import Design
from spatialh2.studies.execution.checkpoints import CheckpointFolder, load_checkpoint, save_checkpoint
from spatialh2.studies.execution.cluster import Cluster, connected
from spatialh2.studies.execution.jobs import Job, Reply, digest, work
from spatialh2.studies.execution.options import OnCount, RunOptions

_log = logging.getLogger(__name__)
# While no solve comes back from a cluster. Less notices its loss sooner, but asks more of its scheduler.
_SECONDS_BETWEEN_HEALTH_CHECKS = 2
# A local worker exits after this long with nothing to do. Less frees its memory sooner, but means more restarts.
_WORKER_IDLE_SECONDS = 60
_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}  # so that local workers do not fight for cores


@dataclass(frozen=True)
class Failure:
    """What stands in for a case that could not be made, or for a design that could not be found."""

    error: str


Outcome = Design | Failure


class _Task(NamedTuple):
    """A job, with its position in its batch and the file that is to keep its reply."""

    number: int
    job: Job
    checkpoint: Path | None


@dataclass
class _Batch:
    """The state of one call of `Runner.run`."""

    outcomes: dict[int, Outcome] = field(default_factory=dict)  # by position
    in_pool: dict[Future[Reply], _Task] = field(default_factory=dict)
    lost_with_pool: list[_Task] = field(default_factory=list)
    sent_again: set[int] = field(default_factory=set)  # by position


class Runner:
    """Solves batches of jobs, and counts them for the progress report. Get one from `running`.

    Parameters
    ----------
    new_pool
        Makes the executor that jobs are sent to, and another if that one breaks. None to solve in this process.
    checkpoints
        Where finished solves are kept and looked up, if anywhere.
    report_progress
        Called whenever a batch is added or a solve ends.
    cluster
        The cluster behind `new_pool`, if there is one.
    """

    def __init__(
        self,
        *,
        new_pool: Callable[[], Executor] | None,
        checkpoints: CheckpointFolder | None,
        report_progress: OnCount,
        cluster: Cluster | None,
    ) -> None:
        self._new_pool = new_pool
        self._checkpoints = checkpoints
        self._report_progress = report_progress
        self._cluster = cluster
        self._pool: Executor | None = None
        self._done_count = 0
        self._known_count = 0

    def run(self, jobs: Iterable[Job | Failure], count: int) -> list[Outcome]:
        """Solve `count` jobs, and give their outcomes in the same order. A Failure in place of a job is passed on.

        Workers start on each job as it is made. A job that fails costs no other.

        Raises
        ------
        SolveError
            If a cluster is lost, which is no job's failure. The finished solves are kept first.
        """
        self._known_count += count
        self._report_progress(self._done_count, self._known_count)
        batch = _Batch()
        for number, job in enumerate(jobs):
            if isinstance(job, Failure):
                self._record(batch, number, job)
            else:
                checkpoint = self._checkpoints.path_of(job.key()) if self._checkpoints else None
                self._start(batch, _Task(number, job, checkpoint))
        self._wait_for_pool(batch)

        # A worker that dies takes its whole pool down. One at a time, only the job that killed it can fail.
        for task in batch.lost_with_pool:
            future = self._submit(task.job)
            self._record(batch, task.number, _outcome_of(task, future.result))
        return [batch.outcomes[number] for number in range(count)]

    def _start(self, batch: _Batch, task: _Task) -> None:
        """Take the task's design from its checkpoint, or else solve it here, or else send it to the pool."""
        saved_design = load_checkpoint(task.checkpoint, task.job.design) if task.checkpoint else None
        if saved_design is not None:
            self._record(batch, task.number, saved_design)
        elif self._new_pool is None:
            self._record(batch, task.number, _outcome_of(task, partial(work, task.job)))
        else:
            self._collect_finished(batch)
            batch.in_pool[self._submit(task.job)] = task

    def _wait_for_pool(self, batch: _Batch) -> None:
        while batch.in_pool:
            finished = wait(batch.in_pool, timeout=_SECONDS_BETWEEN_HEALTH_CHECKS, return_when=FIRST_COMPLETED).done
            if self._cluster and not finished:
                self._cluster.require_alive()
            self._collect_finished(batch)

    def _collect_finished(self, batch: _Batch) -> None:
        finished = [future for future in batch.in_pool if future.done()]
        # Successes come first, so that they are kept before a failure can show that the cluster is lost.
        for future in sorted(finished, key=_has_failed):
            task = batch.in_pool.pop(future)
            if self._cluster and _has_failed(future):
                self._cluster.require_not_at_fault(future)
            if not future.cancelled() and isinstance(future.exception(), BrokenExecutor):
                batch.lost_with_pool.append(task)
            elif self._cluster and _may_be_garbled(future) and task.number not in batch.sent_again:
                batch.sent_again.add(task.number)
                batch.in_pool[self._submit(task.job)] = task
            else:
                self._record(batch, task.number, _outcome_of(task, future.result))

    def _record(self, batch: _Batch, number: int, outcome: Outcome) -> None:
        batch.outcomes[number] = outcome
        self._done_count += 1
        self._report_progress(self._done_count, self._known_count)

    def _submit(self, job: Job) -> Future[Reply]:
        """Send a job to the pool, which is started on first use, and again if it has broken."""
        assert self._new_pool is not None
        try:
            if self._pool is None:
                self._pool = self._new_pool()
            return self._pool.submit(work, job)
        except BrokenExecutor:
            self._pool = self._new_pool()
            return self._pool.submit(work, job)
        except Exception:
            if self._cluster:
                self._cluster.require_alive()
            raise


def _outcome_of(task: _Task, get_reply: Callable[[], Reply]) -> Outcome:
    """Get a task's reply, audit it and keep it. Any error in the solve or the audit becomes a Failure."""
    try:
        reply = get_reply()
        design = task.job.design(reply)
    except (Exception, CancelledError) as error:
        _log.debug("A solve failed", exc_info=True)
        return Failure(str(error) or type(error).__name__)
    if task.checkpoint:
        save_checkpoint(task.checkpoint, reply)
    return design


def _may_be_garbled(future: Future[Reply]) -> bool:
    """Whether the error may be Dask's own.

    If a worker dies just after its reply was fetched, Dask's executor takes that reply for an error, and fails to
    unpack it.
    """
    return not future.cancelled() and type(future.exception()) in (ValueError, TypeError, AttributeError)


def _has_failed(future: Future[Reply]) -> bool:
    return future.cancelled() or future.exception() is not None


@contextmanager
def running(options: RunOptions, inputs: Any) -> Iterator[Runner]:
    """Give a runner for one study. Its workers, connection and progress bar are closed on the way out.

    `inputs` is everything that defines the study, as plain data. Saved solves of other inputs are refused.
    """
    checkpoints = checkpoints_for(options, inputs)
    with ExitStack() as cleanup:
        cluster = None
        new_pool: Callable[[], Executor] | None = None
        if options.scheduler:
            cluster = cleanup.enter_context(connected(options.scheduler))
            new_pool = cluster.executor
        elif options.workers > 1:
            new_pool = partial(_local_pool, options.workers, cleanup)

        report_progress = cleanup.enter_context(counting_solves(options))
        yield Runner(new_pool=new_pool, checkpoints=checkpoints, report_progress=report_progress, cluster=cluster)


def checkpoints_for(options: RunOptions, inputs: Any) -> CheckpointFolder | None:
    """Where the study with these inputs is to keep its solves, if anywhere."""
    if not options.resume:
        return None
    return CheckpointFolder(options.resume, fingerprint=digest([inputs, options.for_record, __version__]))


def counting_solves(options: RunOptions) -> AbstractContextManager[OnCount]:
    """What to tell of the solves done and known: a bar, the user's function, or nothing."""
    if options.progress is True:
        return _progress_bar()
    return nullcontext(options.progress or _ignore_progress)


def _local_pool(workers: int, cleanup: ExitStack) -> Executor:
    # Unlike multiprocessing, loky needs no __main__ guard in the user's script, and works in notebooks.
    from loky import ProcessPoolExecutor

    pool = ProcessPoolExecutor(workers, env=_ONE_THREAD, timeout=_WORKER_IDLE_SECONDS)
    cleanup.callback(pool.shutdown, kill_workers=True)
    return pool


def _ignore_progress(done: int, total: int) -> None:
    pass


@contextmanager
def _progress_bar() -> Iterator[OnCount]:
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
