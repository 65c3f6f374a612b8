"""The investor's terms in force, each with where it comes from."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from spatialh2.assembly.case import Case, costed_scenario, workings_of
from spatialh2.common.errors import Faults, listed, suggestion
from spatialh2.economics.financing import MACRS_MULTIPLE_BY_YEARS, weighted_cost_of_capital
from spatialh2.economics.parameters import Parameters
from spatialh2.economics.presets import Assumption
from spatialh2.economics.pro_forma import Terms
from spatialh2.scenario import Finance, hydrogen_sources
from spatialh2.scenario.finance import MOST_OPERATING_YEARS


class _Term(NamedTuple):
    value: Any
    status: str
    source: str


_AS_THE_OPTIMISER = "The default, as in the optimiser's costs"
_DEFAULTS = {
    "tax_rate": _Term(0.0, "assumed", _AS_THE_OPTIMISER),
    "depreciation": _Term("straight_line", "assumed", "The default, which follows no country's law"),
    "depreciation_years": _Term(None, "assumed", "The default: each item's own life"),
    "tax_losses": _Term("used_at_once", "assumed", "The default: the owner has other income"),
    "debt_share": _Term(0.0, "assumed", _AS_THE_OPTIMISER),
    "interest_rate": _Term(0.05, "assumed", "The default"),
    "loan_years": _Term(15, "assumed", "The default"),
    "equity_return": _Term(None, "assumed", "Not given"),
    "construction_years": _Term(0, "assumed", _AS_THE_OPTIMISER),
    "salvage_share": _Term(1.0, "assumed", _AS_THE_OPTIMISER),
}
_DEFAULT_MACRS_YEARS = _Term(7, "assumed", "The default for MACRS")
_H2A = "H2A's central production cases, as restated in NREL/ProFAST"
_PRESETS = {
    "h2a": {
        "tax_rate": _Term(0.2574, "derived", _H2A),
        "depreciation": _Term("macrs", "derived", _H2A),
        "depreciation_years": _Term(20, "derived", _H2A),
        "tax_losses": _Term("used_at_once", "derived", _H2A),
        "debt_share": _Term(0.6, "derived", _H2A),
        "interest_rate": _Term(0.037, "derived", _H2A),
        "loan_years": _Term(40, "assumed", "The years that H2A runs for. Its own debt revolves"),
        "equity_return": _Term(0.08, "derived", _H2A),
        "construction_years": _Term(3, "derived", _H2A),
        "operating_years": _Term(40, "derived", _H2A),
    }
}
_UNITS = {
    "tax_rate": "share",
    "depreciation_years": "yr",
    "debt_share": "share",
    "interest_rate": "1/yr",
    "loan_years": "yr",
    "equity_return": "1/yr",
    "discount_rate": "1/yr",
    "construction_years": "yr",
    "operating_years": "yr",
    "salvage_share": "share",
}
_YES = "1 for yes"


@dataclass(frozen=True, eq=False)
class TermsInForce:
    """The `[finance]` table of a case, filled in from its preset and the defaults."""

    case: Case
    plan_years: int | None  # the length of a build-out, or None for one design

    @property
    def stated(self) -> Finance:
        """The table as it was given."""
        assert self.case.scenario
        return self.case.scenario.finance

    @property
    def parameters(self) -> Parameters:
        """The costs of the design."""
        parameters = workings_of(self.case).parameters
        assert parameters
        return parameters

    @cached_property
    def terms(self) -> Terms:
        """The plain values."""
        values = {key: term.value for key, term in self._by_key.items()}
        values["equipment_rate"] = self.parameters.discount_rate
        return Terms(**{field.name: values[field.name] for field in fields(Terms)})

    def require_usable(self) -> None:
        """Refuse keys that contradict each other or the scenario."""
        faults = Faults()
        faults.add(*self._term_faults(), *self._source_faults())
        faults.raise_any()

    def assumptions(self) -> list[Assumption]:
        """A row for each term. The table holds only numbers, so a choice is a row that is named for it."""
        rows = []
        for key, field in Finance.model_fields.items():
            term = self._by_key.get(key)
            if term is None or (term.value is None and key != "depreciation_years"):
                continue
            row = Assumption(
                "finance",
                f"finance.{key}",
                np.nan,
                _UNITS.get(key, _YES),
                term.status,
                term.source,
                field.description or "",
            )
            if isinstance(term.value, str):
                row = row._replace(name=f"{row.name}.{term.value}", value=1.0)
            elif term.value is not None:
                row = row._replace(value=float(term.value))
            rows.append(row)
        about = Finance.model_fields["own_sources"].description or ""
        for name in dict.fromkeys(self.stated.own_sources):
            rows.append(Assumption("finance", f"finance.own_sources.{name}", 1.0, _YES, "user", "The scenario", about))
        return rows

    @cached_property
    def _by_key(self) -> dict[str, _Term]:
        gasifier_years = math.ceil(self.parameters.gasifier.life_years)
        terms = _DEFAULTS | {
            "discount_rate": _Term(self.parameters.discount_rate, "assumed", "The same as costs.discount_rate"),
            "operating_years": _Term(gasifier_years, "assumed", "The same as costs.gasifier_life_years"),
        }
        terms |= _PRESETS.get(self.stated.preset or "", {})
        terms |= {
            key: _Term(value, "user", "The scenario")
            for key, value in self.stated
            if key in terms and value is not None
        }

        if self.plan_years is not None:
            terms["operating_years"] = _Term(self.plan_years, "user", "The scenario's periods")
        if terms["depreciation"].value == "immediate":
            terms["depreciation_years"] = _Term(1, "derived", "From finance.depreciation")
        if terms["depreciation"].value == "macrs" and terms["depreciation_years"].value is None:
            terms["depreciation_years"] = _DEFAULT_MACRS_YEARS
        if self.stated.discount_rate is not None:
            del terms["equity_return"]
        elif terms["equity_return"].value is not None:
            weighed = (terms[key].value for key in ("equity_return", "debt_share", "interest_rate", "tax_rate"))
            source = "The weighted average cost of capital, after tax"
            terms["discount_rate"] = _Term(weighted_cost_of_capital(*weighed), "derived", source)
        return terms

    def _term_faults(self) -> Iterator[str]:
        stated = self.stated
        terms = self.terms
        if stated.discount_rate is not None and stated.equity_return is not None:
            yield "finance: discount_rate and equity_return each set the discount rate. Remove one."
        if terms.depreciation == "macrs" and terms.depreciation_years not in MACRS_MULTIPLE_BY_YEARS:
            yield (
                f"finance.depreciation_years: MACRS has no period of {terms.depreciation_years} years. Give one of "
                f'{listed(MACRS_MULTIPLE_BY_YEARS)}, or set finance.depreciation to "straight_line".'
            )
        if terms.depreciation == "immediate" and stated.depreciation_years is not None:
            yield 'finance.depreciation_years has no effect on "immediate" depreciation. Remove it.'
        if terms.operating_years > MOST_OPERATING_YEARS:
            remedy = "Set finance.operating_years." if self.plan_years is None else "Shorten the periods."
            yield f"Cash flows can run for {MOST_OPERATING_YEARS} years, and not {terms.operating_years:,}. {remedy}"

    def _source_faults(self) -> Iterator[str]:
        sources = {source.name: source for source in hydrogen_sources(costed_scenario(self.case))}
        for name in self.stated.own_sources:
            if name not in sources:
                yield f"finance.own_sources: there is no source {name!r}. {suggestion(name, sources)}"
            elif not any(np.any(charge.capital) for charge in sources[name].charges(self.parameters)):
                yield (
                    f"finance.own_sources: {name!r} has no CAPEX to invest, since it stands already or has only a cost "
                    "per kg. Remove it from the list."
                )
