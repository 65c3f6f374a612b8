"""A design or a build-out as an investment: its yearly cash flows, returns, debt cover and break-even price."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from spatialh2.api.loading import CaseLike, prepare
from spatialh2.assembly.case import case_run_record
from spatialh2.common.errors import Faults, InputError
from spatialh2.common.stages import announce
from spatialh2.config.overrides import Overrides
from spatialh2.config.run_record import Run, run_record
from spatialh2.config.settings import Settings
from spatialh2.config.types import IN_MEMORY, Amount, Positive
from spatialh2.config.validation import validated
from spatialh2.network.proof import Status
from spatialh2.network.tracker import OnProgress
from spatialh2.reports.page import Section
from spatialh2.reports.storage.saved_study import SavedStudy
from spatialh2.reports.study import Study, json_records
from spatialh2.result import Result
from spatialh2.studies.buildout.study import Buildout
from spatialh2.studies.invest.appraisal import Appraisal
from spatialh2.studies.invest.books import books_of
from spatialh2.studies.invest.notes import investment_notes
from spatialh2.studies.invest.report import Story
from spatialh2.studies.invest.solving import at_level_price, solved_subject
from spatialh2.studies.invest.subject import (
    NO_CAPEX,
    Subject,
    is_result_folder,
    subject_of_folder,
    subject_of_plan,
    subject_of_result,
)
from spatialh2.studies.invest.terms import TermsInForce
from spatialh2.studies.provenance import study_fields

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Investment(Study):
    """What a design or a build-out earns for its investor, whole and plant by plant. Get one from `invest`.

    Money is constant, rates are real, and present values are at start-up. A figure that does not exist is None, as all
    are if nothing is built. ``help("spatialh2.columns")`` gives the meaning and unit of every column.

    Attributes
    ----------
    status : str
        How the design's solve ended. "optimal" says that the gap asked for is proven.
    discount_rate : float
        The yearly rate that the NPV and the break-even price are at.
    capital : float or None
        The investor's CAPEX, in money, without renewals.
    npv : float or None
        The net present value of the project's cash flows, after tax and before any debt, in money.
    irr : float or None
        The internal rate of return of those cash flows.
    equity_irr : float or None
        That of the owners' cash flows, after tax and debt.
    payback_years : float or None
        The years from start-up until the project's cash flows first sum to zero.
    least_debt_cover : float or None
        The debt service coverage ratio (DSCR) of the worst year.
    break_even_price_per_kg : float or None
        The base price, in money per kg and the same in every year, at which this design's NPV is zero. Buyers with a
        price of their own keep their offset from it. It is zero if the design pays even then.
    cash_flows : pandas.DataFrame
        A row for each year of the whole.
    plants : pandas.DataFrame
        A row for each plant, with its own figures.
    plant_cash_flows : pandas.DataFrame
        A row for each plant and year. They sum to `cash_flows`.
    prices : pandas.DataFrame
        The NPV and the returns of the same design at other prices.
    name : str
        The title of the report.
    assumptions : pandas.DataFrame
        Every term and parameter in force, with its unit, source and status.
    notes : tuple of str
        What was repaired, assumed or left out on the way.
    failed : tuple of str
        Always empty, since a solve that fails is an error.
    credits : tuple of str
        Credits for the data.
    inputs : tuple of dict
        What each input held, with its file's hash.
    currency : str
        The sign of the money that figures are in.

    Examples
    --------
    >>> small = {"delivery.modes": "gas_truck", "feedstock.supply_points": 5, "demand.min_people": 300_000}
    >>> investment = spatialh2.invest("norcal-rice", small | {"finance.construction_years": 3}, price=5)
    >>> investment.cash_flows["year"].head(4).tolist()
    [-2, -1, 0, 1]
    """

    status: Status
    discount_rate: float
    capital: float | None
    npv: float | None
    irr: float | None
    equity_irr: float | None
    payback_years: float | None
    least_debt_cover: float | None
    break_even_price_per_kg: float | None
    cash_flows: pd.DataFrame
    plants: pd.DataFrame
    plant_cash_flows: pd.DataFrame
    prices: pd.DataFrame
    _story: Story

    _kind = "invest"
    _title = "Investment appraisal"

    def charts(self) -> dict[str, "Figure"]:
        """Draw the cash flows, their running sums, and the NPV at other prices.

        Returns
        -------
        dict of str to matplotlib.figure.Figure
            `cash_flows`, `payback` and `prices`, with `plants` if there are several and `debt_cover` if there is debt.
            Empty if nothing is built.
        """
        from spatialh2.reports.charts import invest as draw

        if self.break_even_price_per_kg is None:
            return {}
        charts = {
            "cash_flows": draw.cash_flow_chart(self.cash_flows, self.currency),
            "payback": draw.payback_chart(self.cash_flows, self.currency),
            "prices": draw.price_chart(self.prices, self.break_even_price_per_kg, self.currency),
        }
        if len(self.plants) > 1:
            charts["plants"] = draw.plant_chart(self.plants, self.currency)
        if self.least_debt_cover is not None:
            charts["debt_cover"] = draw.debt_cover_chart(self.cash_flows)
        return charts

    def tables(self) -> dict[str, pd.DataFrame]:
        """Give every frame.

        Returns
        -------
        dict of str to pandas.DataFrame
            `cash_flows`, `plants`, `plant_cash_flows`, `prices` and `assumptions`.
        """
        return {
            "cash_flows": self.cash_flows,
            "plants": self.plants,
            "plant_cash_flows": self.plant_cash_flows,
            "prices": self.prices,
            "assumptions": self.assumptions,
        }

    def _sentences(self) -> list[str]:
        return self._story.sentences()

    def _headline(self) -> list[tuple[str, str]]:
        return self._story.headline()

    def _summary(self) -> dict[str, Any]:
        subject, in_force, appraisal = self._story
        return {
            "status": self.status,
            "gap": subject.summary["gap"],
            "price_per_kg": appraisal.base_price_per_kg,
            "discount_rate": self.discount_rate,
            "operating_years": in_force.terms.operating_years,
            "charge_rate": in_force.terms.charge_rate(in_force.parameters.gasifier.life_years),
            **_whole_figures(appraisal),
            "plants": json_records(self.plants),
        }

    def _sections(self, charts: dict[str, "Figure"]) -> list[Section]:
        return self._story.sections(self.tables(), charts)


class _Options(Settings):
    price: Amount | None
    gap: Amount | None
    time_limit: Positive | None
    resume: Path | None
    progress: OnProgress | bool | None


def invest(
    case: CaseLike | Result | Buildout,
    overrides: Overrides | None = None,
    *,
    price: float | None = None,
    gap: float | None = None,
    time_limit: float | None = None,
    resume: str | Path | None = None,
    progress: bool | OnProgress = False,
) -> Investment:
    """Work out a design's yearly cash flows on the terms in `[finance]`, and what they return.

    With no such terms there is no tax, debt or building time, so a design that is sold at its own cost per kg returns
    just the discount rate.

    Parameters
    ----------
    case : str, Path, dict, Scenario, Case, Result or Buildout
        A scenario or a case, which is solved first, or built out if it has `periods`. Or else a design that is already
        solved: a `Result`, a `Buildout`, or the folder that either was saved in.
    overrides : dict, optional
        New values by dotted key, such as ``{"finance.tax_rate": 0.25}``. A solved design takes only `finance` keys.
    price : float, optional
        The base selling price in money per kg, for every year. A scenario is solved at it, while a solved design stays
        as it is. Buyers with a price of their own keep their offset from it.
    gap : float, optional
        The gap to solve to, as in `solve` or `buildout`.
    time_limit : float, optional
        Seconds for that search. At the limit, or on Ctrl-C, the best design so far is appraised.
    resume : str or Path, optional
        A folder that keeps the finished solve. A call with the same case and folder does not solve again, even on other
        `finance` terms.
    progress : bool or callable, default False
        True for a progress bar, or a function that is called with a `Progress` whenever the search has news.

    Returns
    -------
    Investment
        If nothing is built, its figures are None and its answer says why.

    Raises
    ------
    InputError
        If the case, the terms or an option is bad, if the case is a bare problem, or if the inputs of a saved design
        have changed.
    SolveError
        If the search ends with no design that passes the audit, or its proof fails its check.

    Examples
    --------
    >>> small = {"delivery.modes": "gas_truck", "feedstock.supply_points": 5, "demand.min_people": 300_000}
    >>> design = spatialh2.solve("norcal-rice", small, price=5)
    >>> round(spatialh2.invest(design, price=design.cost_per_kg).irr, 6)
    0.1
    >>> taxed = spatialh2.invest(design, {"finance.tax_rate": 0.25, "finance.debt_share": 0.6})
    >>> taxed.equity_irr > taxed.irr and taxed.break_even_price_per_kg > design.cost_per_kg
    True
    """
    given = {"price": price, "gap": gap, "time_limit": time_limit, "resume": resume, "progress": progress}
    if isinstance(case, Result | Study | SavedStudy) or is_result_folder(case):
        options = validated(_Options, given, "options")
        subject, run = _take_up(case, overrides or {}, options)
        return _appraise(subject, options.price, run)
    subject, run = _solve(case, overrides, given)
    return _appraise(subject, None, run)


def _take_up(solved: object, overrides: Overrides, options: _Options) -> tuple[Subject, Run]:
    """A design that is already solved, on the terms that the overrides give, and the record of the call."""
    if options.gap is not None or options.time_limit is not None:
        raise InputError("This design is already solved, so it takes no gap or time limit. Leave them out.")
    origin = IN_MEMORY
    if isinstance(solved, Result):
        subject = subject_of_result(solved)
    elif isinstance(solved, Buildout):
        subject = subject_of_plan(solved)
    elif isinstance(solved, str | Path):
        subject = subject_of_folder(Path(solved))
        origin = str(Path(solved).resolve())
    else:
        raise InputError(
            f"A {type(solved).__name__} is not one design. Give a Result, such as a supply curve's `at(price)`, a "
            "Buildout, or the folder that either was saved in."
        )
    run = run_record("invest", [origin], {"overrides": dict(overrides), "price": options.price})
    return subject.with_finance(overrides), run


def _solve(case: CaseLike, overrides: Overrides | None, given: dict[str, Any]) -> tuple[Subject, Run]:
    """The best design of a case, and the record of the call. The terms are checked before the search starts."""
    faults = Faults()
    with faults.collect():
        options = validated(_Options, given, "options")
    with faults.collect():
        prepared = prepare(case, overrides)
        if prepared.scenario is None:
            raise InputError(NO_CAPEX)
        plan_years = sum(period.years for period in prepared.scenario.periods)
        TermsInForce(prepared, plan_years or None).require_usable()
    faults.raise_any()

    if options.price is not None:
        prepared = at_level_price(prepared, options.price)
    subject = solved_subject(
        prepared,
        gap=options.gap,
        time_limit=options.time_limit,
        resume=options.resume,
        progress=options.progress or False,
    )
    return subject, case_run_record(prepared, "invest", {"gap": options.gap, "time_limit": options.time_limit})


def _appraise(subject: Subject, price_per_kg: float | None, run: Run) -> Investment:
    case = subject.case
    assert case.scenario
    in_force = TermsInForce(case, subject.plan_years)
    in_force.require_usable()
    terms = in_force.terms

    announce("working out the cash flows")
    appraisal = Appraisal(books_of(subject, terms.operating_years), terms, price_per_kg, case.scenario.start_year)
    whole = _whole_figures(appraisal)
    shared = study_fields(case, run, notes=[*investment_notes(in_force, appraisal), *subject.summary["notes"]])
    shared["assumptions"] = pd.concat([pd.DataFrame(in_force.assumptions()), shared["assumptions"]], ignore_index=True)
    return Investment(
        **shared,
        status=subject.status,
        discount_rate=terms.discount_rate,
        capital=whole["capital"],
        npv=whole["npv"],
        irr=whole["irr"],
        equity_irr=whole["equity_irr"],
        payback_years=whole["payback_years"],
        least_debt_cover=whole["least_debt_cover"],
        break_even_price_per_kg=whole["break_even_price_per_kg"],
        cash_flows=appraisal.cash_flow_table(),
        plants=appraisal.plant_table(),
        plant_cash_flows=appraisal.plant_cash_flow_table(),
        prices=appraisal.price_table(),
        _story=Story(subject, in_force, appraisal),
    )


def _whole_figures(appraisal: Appraisal) -> dict[str, float | None]:
    return {name: None if math.isnan(value) else value for name, value in appraisal.whole._asdict().items()}
