"""The application and its commands. Each is a thin call of a public function, and imports the rest as it runs."""

from pathlib import Path
from typing import Annotated

import typer

import spatialh2
from spatialh2.cli import companions, invest, network, studies
from spatialh2.cli.options import Set
from spatialh2.cli.stage_lines import showing_stages
from spatialh2.config.overrides import parse_assignments

_DEFAULT_SCENARIO = Path("scenario.toml")
_FILES_HELP = "Layers, tables, rasters and roads, or folders of them. A role may come first, as in sites=plots.csv."

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)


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


@showing_stages()
def init(
    files: Annotated[list[str], typer.Argument(metavar="FILE...", help=_FILES_HELP)],
    out: Annotated[
        Path, typer.Option(metavar="PATH", help="The TOML file to write, or a folder for it.")
    ] = _DEFAULT_SCENARIO,
    settings: Set = None,
) -> None:
    """Write a commented scenario for your own files, marking each guess."""
    typer.echo(spatialh2.init(files, parse_assignments(settings or []), out=out))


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


# In the order of `--help`.
app.command()(init)
app.command()(network.check)
app.command()(network.solve)
app.command()(network.entry)
app.command()(studies.alternatives)
app.command()(studies.sweep)
app.command()(studies.grid)
app.command()(studies.sensitivity)
app.command()(studies.uncertainty)
app.command()(studies.resource)
app.command()(network.buildout)
app.command()(invest.invest)
app.command()(companions.plan)
app.command()(companions.wind)
app.command()(companions.chp)
app.command()(companions.offgrid)
app.command()(example)
