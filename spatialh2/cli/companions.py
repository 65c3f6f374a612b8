"""The commands that take nothing but settings, and so look alike."""

import typer

import spatialh2
from spatialh2.cli.options import DEFAULT_OUT, Out, ScenarioArgument, Set
from spatialh2.config.overrides import parse_assignments

_HELP = {
    "wind": "Cost the electricity and hydrogen from a wind turbine.",
    "chp": "Rank fuels and technologies for heat and power.",
    "offgrid": "Simulate and size a solar, hydrogen and wet-biomass system.",
}


def add_to(app: typer.Typer) -> None:
    for name, text in _HELP.items():
        app.command(name, help=text)(_run)


def _run(context: typer.Context, case: ScenarioArgument, out: Out = DEFAULT_OUT, settings: Set = None) -> None:
    from spatialh2.cli import output_folder, printing

    model = str(context.info_name)
    overrides = parse_assignments(settings or [])
    output_folder.require_usable(out, [model], [case], overrides)
    printing.deliver(getattr(spatialh2, model)(case, overrides), out)
