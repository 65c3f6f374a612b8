"""The command that appraises a design as an investment."""

from pathlib import Path
from typing import Annotated

import typer

import spatialh2
from spatialh2.cli.options import DEFAULT_OUT, Out, Set, TimeLimit
from spatialh2.cli.stage_lines import showing_stages
from spatialh2.cli.studies import Restart
from spatialh2.cli.study_run import StudyRun
from spatialh2.config.overrides import parse_assignments

_CASE_HELP = "A TOML file or an example's name, to solve. Or the folder of a solve, entry or buildout."
_PRICE_HELP = "The selling price per kg in every year. A scenario is solved at it; a saved design stays as it is."


@showing_stages()
def invest(
    case: Annotated[str, typer.Argument(metavar="CASE", help=_CASE_HELP)],
    # A folder of its own, so that `spatialh2 invest out` can follow a solve.
    out: Out = DEFAULT_OUT / "invest",
    settings: Set = None,
    price: Annotated[float | None, typer.Option(help=_PRICE_HELP)] = None,
    gap: Annotated[float | None, typer.Option(help="The gap to solve to, as in solve or buildout.")] = None,
    time_limit: TimeLimit = None,
    restart: Restart = False,
) -> None:
    """Work out a design's cash flows after tax and debt, its returns and its break-even price."""
    from spatialh2.cli import output_folder, printing
    from spatialh2.reports.storage.ownership import SUMMARY
    from spatialh2.studies.invest.subject import is_result_folder

    run = StudyRun(out, gap, time_limit, workers=1, scheduler=None, restart=restart)
    overrides = parse_assignments(settings or [])
    if is_result_folder(case):
        output_folder.require_usable(out, ["invest"], other_inputs=[Path(case) / SUMMARY])
    else:
        output_folder.require_usable(out, ["invest"], [case], overrides, repriced=price is not None)
    with run.keeping_checkpoints():
        resume = run.keywords()["resume"]
        study = spatialh2.invest(
            case, overrides, price=price, gap=gap, time_limit=time_limit, resume=resume, progress=True
        )
        printing.deliver(study, out)
