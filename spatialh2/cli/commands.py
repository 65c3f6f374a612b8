"""The commands. Each is a thin call of a public function."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

import spatialh2
from spatialh2.cli import companions, studies
from spatialh2.cli.options import DEFAULT_OUT, CaseArgument, Gap, Out, Price, ScenarioArgument, Set, TimeLimit
from spatialh2.config.overrides import parse_assignments

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)


class Method(StrEnum):
    milp = "milp"
    minlp = "minlp"


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(spatialh2.__version__)
        raise typer.Exit


@app.callback()
def _main(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Plan hydrogen supply from biomass, with a proven gap to the optimum."""


@app.command()
def solve(
    case: CaseArgument,
    out: Out = DEFAULT_OUT,
    settings: Set = None,
    price: Price = None,
    gap: Gap = 0.001,
    time_limit: TimeLimit = None,
    method: Annotated[
        Method, typer.Option(help="milp: piecewise-linear, on HiGHS. minlp: nonlinear, on SCIP.")
    ] = Method.milp,
) -> None:
    """Find the most profitable network, and map it."""
    from spatialh2.cli import output_folder, printing

    overrides = parse_assignments(settings or [])
    output_folder.require_usable(out, ["solve"], [case], overrides, repriced=price is not None)
    with printing.solve_progress() as progress:
        result = spatialh2.solve(
            case,
            overrides,
            price=price,
            gap=gap,
            time_limit=time_limit,
            method=method.value,
            progress=progress,
        )
    printing.deliver(result, out)


@app.command()
def entry(
    case: CaseArgument, out: Out = DEFAULT_OUT, settings: Set = None, gap: Gap = 0.001, time_limit: TimeLimit = None
) -> None:
    """Find the least price at which anything pays, and the design that does."""
    from spatialh2.cli import output_folder, printing

    overrides = parse_assignments(settings or [])
    output_folder.require_usable(out, ["solve"], [case], overrides, repriced=True)
    with printing.solve_progress():
        result = spatialh2.market_entry(case, overrides, gap=gap, time_limit=time_limit)
    printing.deliver(result, out)


@app.command()
def check(case: CaseArgument, out: Out = DEFAULT_OUT / "check", settings: Set = None) -> None:
    """Read the inputs, say what they hold and what was repaired or left out, and map them. Solves nothing."""
    from spatialh2.cli import output_folder, printing

    overrides = parse_assignments(settings or [])
    output_folder.require_usable(out, ["check"], [case], overrides)
    printing.deliver(spatialh2.check(case, overrides), out)


for command in studies.sweep, studies.grid, studies.sensitivity, studies.uncertainty, studies.resource:
    app.command()(command)


@app.command()
def buildout(
    case: ScenarioArgument,
    out: Out = DEFAULT_OUT,
    settings: Set = None,
    gap: Annotated[float, typer.Option(help="Stop once no plan can be better by this share of present cost.")] = 0.02,
    time_limit: TimeLimit = None,
) -> None:
    """Build the network up period by period, with foresight and without."""
    from spatialh2.cli import output_folder, printing
    from spatialh2.reports.text.gap_wording import PRESENT_VALUE

    overrides = parse_assignments(settings or [])
    output_folder.require_usable(out, ["buildout"], [case], overrides)
    with printing.solve_progress(PRESENT_VALUE) as progress:
        result = spatialh2.buildout(case, overrides, gap=gap, time_limit=time_limit, progress=progress)
    printing.deliver(result, out)


@app.command()
def plan(
    case: ScenarioArgument,
    out: Out = DEFAULT_OUT,
    settings: Set = None,
    gap: Annotated[float, typer.Option(help="Stop once no plan can be better by this share of NPV.")] = 0.0001,
    time_limit: Annotated[float | None, typer.Option(metavar="SECONDS", help="For each solve; 20 by default.")] = None,
    scenarios: Annotated[bool, typer.Option("--scenarios", help="Also solve each demand scenario.")] = False,
    sensitivity: Annotated[bool, typer.Option("--sensitivity", help="Also move each key input up and down.")] = False,
) -> None:
    """Plan a nation's investment in hydrogen from biomass, period by period."""
    from spatialh2.cli import output_folder, printing

    overrides = parse_assignments(settings or [])
    parts = {"plan": True, "plan --scenarios": scenarios, "plan --sensitivity": sensitivity}
    output_folder.require_usable(out, [part for part, wanted in parts.items() if wanted], [case], overrides)
    with printing.solve_progress():
        result = spatialh2.plan(
            case, overrides, gap=gap, time_limit=time_limit, scenarios=scenarios, sensitivity=sensitivity
        )
    printing.deliver(result, out)


companions.add_to(app)


@app.command()
def example(
    name: Annotated[str | None, typer.Argument(help="Leave out to list the examples.")] = None,
    folder: Annotated[Path | None, typer.Argument(metavar="[DIR]", help="By default, the example's name.")] = None,
) -> None:
    """Write an editable, commented copy of a bundled example."""
    if name is None:
        for key, title in spatialh2.list_examples().items():
            typer.echo(f"{key:16}{title}")
    else:
        typer.echo(f"Wrote {spatialh2.copy_example(name, folder or name)}")
