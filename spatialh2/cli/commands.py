"""The application and its commands. Each is a thin call of a public function, and imports the rest as it runs."""

from pathlib import Path
from typing import Annotated

import typer

import spatialh2
from spatialh2.cli import companions, invest, network, studies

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
app.command()(network.solve)
app.command()(network.entry)
app.command()(network.check)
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
