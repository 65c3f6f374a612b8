"""The commands that run many solves."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

import spatialh2
from spatialh2.cli.options import DEFAULT_OUT, CaseArgument, Gap, Out, Price, Set, TimeLimit
from spatialh2.cli.stage_lines import showing_stages
from spatialh2.cli.study_run import StudyRun
from spatialh2.common.default_gaps import DEFAULT_DESIGN_COUNT, DEFAULT_WITHIN
from spatialh2.common.limits import MOST_DESIGNS
from spatialh2.config.overrides import parse_assignments, parse_value

Workers = Annotated[int, typer.Option(metavar="N", help="Solve in this many local processes.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Solve on this Dask cluster.")]
Restart = Annotated[
    bool, typer.Option("--restart", help="Discard the solves of an unfinished study in the output folder.")
]


class Over(StrEnum):
    """The choices of `--over`."""

    price = "price"
    carbon = "carbon"
    removal = "removal"


def _parse_values(text: str) -> list[Any]:
    """Values with commas between them: as a TOML list if they make one, and else each on its own."""
    values = parse_value(f"[{text}]")
    if isinstance(values, list):
        return values
    return [parse_value(word.strip()) for word in text.split(",")]


def _texts_by_key(assignments: list[str] | None) -> dict[str, str]:
    """The text after each `key=`, which is empty for a key alone."""
    texts = {}
    for assignment in assignments or []:
        key, _, text = assignment.partition("=")
        texts[key.strip()] = text.strip()
    return texts


def _files_among(axes: dict[str, list[Any]]) -> list[Path]:
    files = []
    for key, values in axes.items():
        if key.endswith(".file"):
            files += [Path(str(value)) for value in values]
    return files


@showing_stages()
def sweep(
    case: CaseArgument,
    start: Annotated[float | None, typer.Option("--from", metavar="P", help="The lowest price.")] = None,
    stop: Annotated[float | None, typer.Option("--to", metavar="P", help="The highest price.")] = None,
    prices: Annotated[str | None, typer.Option(metavar="P,P,...", help="Solve at just these prices.")] = None,
    over: Annotated[
        Over, typer.Option(help="Sweep the selling price per kg, or the carbon or CO2 removal price per tonne.")
    ] = Over.price,
    overlay: Annotated[list[str] | None, typer.Option(metavar="CASE", help="Draw this case's curve too.")] = None,
    out: Out = DEFAULT_OUT,
    settings: Set = None,
    gap: Gap = None,
    time_limit: TimeLimit = None,
    workers: Workers = 1,
    scheduler: Scheduler = None,
    restart: Restart = False,
) -> None:
    """Trace the supply curve step by step, and find the entry price."""
    from spatialh2.cli import output_folder, printing
    from spatialh2.studies.provenance import require_one_currency

    run = StudyRun(out, gap, time_limit, workers, scheduler, restart)
    overrides = parse_assignments(settings or [])
    listed_prices = _parse_values(prices) if prices else None
    cases = [case, *(overlay or [])]
    parts = [str(number) for number in range(len(cases))]
    output_folder.require_usable(out, ["sweep"], cases, overrides)
    with run.keeping_checkpoints(parts):
        # All are read first, so that a fault in an overlay shows before anything is solved.
        prepared = [spatialh2.prepare(given, overrides) for given in cases]
        require_one_currency(prepared)
        curves = [
            spatialh2.sweep(ready, start=start, stop=stop, prices=listed_prices, over=over.value, **run.keywords(part))
            for ready, part in zip(prepared, parts, strict=True)
        ]
        printing.deliver(curves[0].overlaid(*curves[1:]), out)


@showing_stages()
def grid(
    cases: Annotated[list[str], typer.Argument(metavar="CASE...", help="TOML files or examples' names.")],
    vary: Annotated[list[str] | None, typer.Option(metavar="KEY=A,B,...", help="A key and its values.")] = None,
    at_entry: Annotated[
        bool, typer.Option("--at-entry/--at-price", help="Each case's entry design, or its best at its price.")
    ] = False,
    out: Out = DEFAULT_OUT,
    settings: Set = None,
    gap: Gap = None,
    time_limit: TimeLimit = None,
    workers: Workers = 1,
    scheduler: Scheduler = None,
    restart: Restart = False,
) -> None:
    """Compare every combination of cases and settings in one table."""
    from spatialh2.cli import output_folder, printing

    run = StudyRun(out, gap, time_limit, workers, scheduler, restart)
    overrides = parse_assignments(settings or [])
    axes = {key: _parse_values(text) for key, text in _texts_by_key(vary).items()}
    output_folder.require_usable(out, ["grid"], cases, overrides, other_inputs=_files_among(axes))
    with run.keeping_checkpoints():
        study = spatialh2.grid(cases, overrides, vary=axes, at_entry=at_entry, **run.keywords())
        printing.deliver(study, out)


@showing_stages()
def sensitivity(
    case: CaseArgument,
    vary: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY[=LOW,HIGH]", help="By default, the paper's Table 7 and the scenario's prices."),
    ] = None,
    at_entry: Annotated[
        bool | None,
        typer.Option(
            "--at-entry/--at-price",
            help="Measure the entry price, or the profit. By default, what suits the case.",
            show_default=False,
        ),
    ] = None,
    out: Out = DEFAULT_OUT,
    settings: Set = None,
    gap: Gap = None,
    time_limit: TimeLimit = None,
    workers: Workers = 1,
    scheduler: Scheduler = None,
    restart: Restart = False,
) -> None:
    """Change one setting at a time, and draw the tornado."""
    from spatialh2.cli import output_folder, printing

    run = StudyRun(out, gap, time_limit, workers, scheduler, restart)
    overrides = parse_assignments(settings or [])
    ranges = {key: _parse_values(text) if text else None for key, text in _texts_by_key(vary).items()}
    output_folder.require_usable(out, ["sensitivity"], [case], overrides)
    with run.keeping_checkpoints():
        study = spatialh2.sensitivity(case, overrides, vary=ranges, at_entry=at_entry, **run.keywords())
        printing.deliver(study, out)


@showing_stages()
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
    gap: Gap = None,
    time_limit: TimeLimit = None,
    workers: Workers = 1,
    scheduler: Scheduler = None,
    restart: Restart = False,
) -> None:
    """Draw uncertain settings at random, and optimise for each draw."""
    from spatialh2.cli import output_folder, printing

    run = StudyRun(out, gap, time_limit, workers, scheduler, restart)
    overrides = parse_assignments(settings or [])
    distributions = _texts_by_key(vary)
    output_folder.require_usable(out, ["uncertainty"], [case], overrides)
    with run.keeping_checkpoints():
        study = spatialh2.uncertainty(case, overrides, vary=distributions, draws=draws, seed=seed, **run.keywords())
        printing.deliver(study, out)


@showing_stages()
def alternatives(
    case: CaseArgument,
    within: Annotated[
        float, typer.Option(metavar="SHARE", help="How much a design may give up, as a share of annual cost.")
    ] = DEFAULT_WITHIN,
    count: Annotated[int, typer.Option(metavar="N", help="The most designs to list.")] = DEFAULT_DESIGN_COUNT,
    least_kg_per_day: Annotated[
        float | None, typer.Option(help="The least output that counts as a plant, where a site has no least size.")
    ] = None,
    out: Out = DEFAULT_OUT,
    settings: Set = None,
    price: Price = None,
    gap: Gap = None,
    time_limit: TimeLimit = None,
    restart: Restart = False,
) -> None:
    """List the designs that do nearly as well as the best, and rank every site."""
    from spatialh2.cli import output_folder, printing

    run = StudyRun(out, gap, time_limit, workers=1, scheduler=None, restart=restart)
    overrides = parse_assignments(settings or [])
    output_folder.require_usable(
        out, ["alternatives"], [case], overrides, repriced=price is not None, design_count=min(count, MOST_DESIGNS)
    )
    with run.keeping_checkpoints():
        study = spatialh2.alternatives(
            case,
            overrides,
            within=within,
            count=count,
            least_kg_per_day=least_kg_per_day,
            price=price,
            gap=gap,
            time_limit=time_limit,
            resume=run.keywords()["resume"],
            progress=True,
        )
        printing.deliver(study, out)


def resource(
    streams: Annotated[Path, typer.Argument(help="A table with stream, route, tonnes_per_year and gj_per_tonne.")],
    out: Out = DEFAULT_OUT,
    settings: Set = None,
) -> None:
    """Turn tonnes of waste into hydrogen and vehicles fuelled."""
    from spatialh2.cli import output_folder, printing

    output_folder.require_usable(out, ["resource"], other_inputs=[streams])
    printing.deliver(spatialh2.resource(streams, parse_assignments(settings or [])), out)
