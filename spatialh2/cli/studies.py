"""The commands that run many solves."""

import shutil
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

import spatialh2
from spatialh2.cli.options import DEFAULT_OUT, CaseArgument, Gap, Out, Set, TimeLimit
from spatialh2.config.overrides import parse_assignments, parse_value

Workers = Annotated[int, typer.Option(metavar="N", help="Solve in this many local processes.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Solve on this Dask cluster.")]
Restart = Annotated[
    bool, typer.Option("--restart", help="Discard the solves of an unfinished study in the output folder.")
]
_UNFINISHED = ".spatialh2-unfinished"
_STUDY_LOCK = ".spatialh2-study-lock"


class Over(StrEnum):
    price = "price"
    carbon = "carbon"


@contextmanager
def _resumable(out: Path, restart: bool, parts: Sequence[str]) -> Iterator[Path]:
    """The folder for a study's finished solves, so that the same command resumes it.

    They are deleted only once the study has ended without an error. `parts` are the subfolders that it keeps them in.
    Studies that share an output folder take turns, since they would share this one.
    """
    from spatialh2.reports.storage.locking import turn
    from spatialh2.studies.execution.checkpoints import discard

    unfinished = out / _UNFINISHED
    with turn(out, _STUDY_LOCK):
        if restart:
            shutil.rmtree(unfinished, ignore_errors=True)
        yield unfinished
        for part in parts:
            discard(unfinished / part)
        with suppress(OSError):
            unfinished.rmdir()


def _run(
    command: str,
    cases: list[str],
    study: Callable[..., Any],
    out: Path,
    settings: list[str] | None,
    restart: bool,
    other_inputs: Sequence[Path] = (),
    **options: Any,
) -> None:
    from spatialh2.cli import output_folder, printing

    overrides = parse_assignments(settings or [])
    output_folder.require_usable(out, [command], cases, overrides, other_inputs=other_inputs)
    parts = [str(number) for number in range(len(cases))] if command == "sweep" else [""]
    with _resumable(out, restart, parts) as unfinished:
        printing.deliver(study(overrides=overrides, resume=unfinished, progress=True, **options), out)


def _values(text: str) -> list[Any]:
    values = parse_value(f"[{text}]")
    return values if isinstance(values, list) else [parse_value(word.strip()) for word in text.split(",")]


def _keyed(pairs: list[str] | None) -> dict[str, str]:
    return {key.strip(): text.strip() for key, _, text in (pair.partition("=") for pair in pairs or [])}


def sweep(
    case: CaseArgument,
    start: Annotated[float | None, typer.Option("--from", metavar="P", help="The lowest price.")] = None,
    stop: Annotated[float | None, typer.Option("--to", metavar="P", help="The highest price.")] = None,
    prices: Annotated[str | None, typer.Option(metavar="P,P,...", help="Solve at just these prices.")] = None,
    over: Annotated[
        Over, typer.Option(help="Sweep the selling price per kg, or the carbon price per tonne.")
    ] = Over.price,
    overlay: Annotated[list[str] | None, typer.Option(metavar="CASE", help="Draw this case's curve too.")] = None,
    out: Out = DEFAULT_OUT,
    settings: Set = None,
    gap: Gap = 0.001,
    time_limit: TimeLimit = None,
    workers: Workers = 1,
    scheduler: Scheduler = None,
    restart: Restart = False,
) -> None:
    """Trace the supply curve step by step, and find the entry price."""
    one = partial(spatialh2.sweep, start=start, stop=stop, prices=_values(prices) if prices else None, over=over.value)
    cases = [case, *(overlay or [])]

    def curves(resume: Path, overrides: dict[str, Any], **options: Any) -> Any:
        prepared = [spatialh2.prepare(each, overrides) for each in cases]
        first, *others = (one(each, resume=resume / str(number), **options) for number, each in enumerate(prepared))
        return first.overlaid(*others)

    _run(
        "sweep",
        cases,
        curves,
        out,
        settings,
        restart,
        gap=gap,
        time_limit=time_limit,
        workers=workers,
        scheduler=scheduler,
    )


def grid(
    cases: Annotated[list[str], typer.Argument(metavar="CASE...", help="TOML files or examples' names.")],
    vary: Annotated[list[str] | None, typer.Option(metavar="KEY=A,B,...", help="A key and its values.")] = None,
    at_entry: Annotated[
        bool, typer.Option("--at-entry/--at-price", help="Each case's entry design, or its best at its price.")
    ] = False,
    out: Out = DEFAULT_OUT,
    settings: Set = None,
    gap: Gap = 0.001,
    time_limit: TimeLimit = None,
    workers: Workers = 1,
    scheduler: Scheduler = None,
    restart: Restart = False,
) -> None:
    """Compare every combination of cases and settings in one table."""
    axes = {key: _values(text) for key, text in _keyed(vary).items()}
    files = [Path(str(value)) for key, values in axes.items() if key.endswith(".file") for value in values]
    study = partial(spatialh2.grid, cases, vary=axes, at_entry=at_entry)
    _run(
        "grid",
        cases,
        study,
        out,
        settings,
        restart,
        files,
        gap=gap,
        time_limit=time_limit,
        workers=workers,
        scheduler=scheduler,
    )


def sensitivity(
    case: CaseArgument,
    vary: Annotated[
        list[str] | None, typer.Option(metavar="KEY[=LOW,HIGH]", help="By default, the paper's Table 7.")
    ] = None,
    at_entry: Annotated[
        bool, typer.Option("--at-entry/--at-price", help="Measure the entry price, or the profit.")
    ] = True,
    out: Out = DEFAULT_OUT,
    settings: Set = None,
    gap: Gap = 0.001,
    time_limit: TimeLimit = None,
    workers: Workers = 1,
    scheduler: Scheduler = None,
    restart: Restart = False,
) -> None:
    """Change one setting at a time, and draw the tornado."""
    ranges = {key: _values(text) if text else None for key, text in _keyed(vary).items()}
    study = partial(spatialh2.sensitivity, case, vary=ranges, at_entry=at_entry)
    _run(
        "sensitivity",
        [case],
        study,
        out,
        settings,
        restart,
        gap=gap,
        time_limit=time_limit,
        workers=workers,
        scheduler=scheduler,
    )


def uncertainty(
    case: CaseArgument,
    vary: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=DISTRIBUTION", help="Such as 'costs.discount_rate=uniform(0.05, 0.15)'."),
    ] = None,
    draws: Annotated[int, typer.Option(help="How many draws.")] = 100,
    seed: Annotated[int, typer.Option(help="The same seed gives the same draws.")] = 0,
    out: Out = DEFAULT_OUT,
    settings: Set = None,
    gap: Gap = 0.001,
    time_limit: TimeLimit = None,
    workers: Workers = 1,
    scheduler: Scheduler = None,
    restart: Restart = False,
) -> None:
    """Draw uncertain settings at random, and optimise for each draw."""
    study = partial(spatialh2.uncertainty, case, vary=_keyed(vary), draws=draws, seed=seed)
    _run(
        "uncertainty",
        [case],
        study,
        out,
        settings,
        restart,
        gap=gap,
        time_limit=time_limit,
        workers=workers,
        scheduler=scheduler,
    )


def resource(
    streams: Annotated[Path, typer.Argument(help="A table with stream, route, tonnes_per_year and gj_per_tonne.")],
    out: Out = DEFAULT_OUT,
    settings: Set = None,
) -> None:
    """Turn tonnes of waste into hydrogen and vehicles fuelled."""
    from spatialh2.cli import output_folder, printing

    output_folder.require_usable(out, ["resource"], other_inputs=[streams])
    printing.deliver(spatialh2.resource(streams, parse_assignments(settings or [])), out)
