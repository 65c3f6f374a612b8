"""The arguments that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

CaseArgument = Annotated[str, typer.Argument(metavar="CASE", help="A TOML file, a problem JSON or an example's name.")]
ScenarioArgument = Annotated[str, typer.Argument(metavar="CASE", help="A TOML file or an example's name.")]
Out = Annotated[Path, typer.Option(metavar="DIR", help="The folder to write to.")]
Set = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Override a setting, such as demand.fleet_share=0.1."),
]
Price = Annotated[float | None, typer.Option(help="The selling price per kg, in place of the scenario's.")]
Gap = Annotated[float, typer.Option(help="Stop once no design can be better by this share of annual cost.")]
TimeLimit = Annotated[float | None, typer.Option(metavar="SECONDS", help="Stop a solve then, with its best design.")]
DEFAULT_OUT = Path("out")
