"""A plan's figures and frames. Their columns are described in ``help("spatialh2.columns")``."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from spatialh2.companions.plan.model.accounts import Accounts
from spatialh2.companions.plan.model.indices import plan_indices
from spatialh2.companions.plan.model.solving import Solution
from spatialh2.companions.plan.model.variants import SensitivityRun

# The key figures that the tables of scenarios and of sensitivity give for each solve.
_VARIANT_FIGURES = (
    "status",
    "npv",
    "npv_bound",
    "gap",
    "ebi_percent",
    "esi_percent",
    "epi_percent",
    "epi_delivered_percent",
    "lcoh_per_kg",
    "gap_npv",
)
_TEXT_COLUMNS = ("scenario", "input", "status")


def key_figures(solution: Solution) -> dict[str, Any]:
    """The NPV, what is proven of it, and the indices, by their names in `Plan` and in its summary."""
    npv = solution.accounts.npv
    return {
        "status": solution.status,
        "npv": npv,
        "npv_bound": solution.npv_bound,
        "gap": solution.gap,
        "gap_npv": solution.gap_npv,
        "gap_share_of_profit": solution.gap if npv > 0 else None,
        **plan_indices(solution.accounts)._asdict(),
    }


def period_tables(accounts: Accounts) -> dict[str, pd.DataFrame]:
    """The four frames that follow a plan through its periods, by name."""
    return {
        "facilities": _facilities(accounts),
        "feedstocks": _feedstocks(accounts),
        "flows": _flows(accounts),
        "cash_flows": _cash_flows(accounts),
    }


def scenario_period_tables(plans: Mapping[str, Accounts]) -> dict[str, pd.DataFrame]:
    """The same four frames with the rows of every scenario, under names such as `scenario_flows`."""
    parts_by_table: dict[str, dict[str, pd.DataFrame]] = {}
    for scenario, accounts in plans.items():
        for name, table in period_tables(accounts).items():
            parts_by_table.setdefault(name, {})[scenario] = table
    return {
        f"scenario_{name}": pd.concat(parts, names=["scenario"]).reset_index("scenario")
        for name, parts in parts_by_table.items()
    }


def _facilities(accounts: Accounts) -> pd.DataFrame:
    unit_types = accounts.system.unit_types
    unit_capacities = np.array([unit.size.capacity_kt_per_year for unit in unit_types])
    labels = {
        "stage": [unit.stage for unit in unit_types],
        "size": [unit.name for unit in unit_types],
    }
    figures = {
        "built": accounts.built,
        "retired": accounts.retired,
        "standing": accounts.standing,
        "capacity_kt_per_year": unit_capacities[:, None] * accounts.standing,
        "capital": accounts.capex,
    }
    return _table_by_period(accounts, figures, labels)


def _feedstocks(accounts: Accounts) -> pd.DataFrame:
    system = accounts.system
    labels = {
        "feedstock": list(system.feedstocks),
        "kind": ["crop" if is_crop else "residue" for is_crop in system.is_crop],
    }
    figures = {
        "usable_kt_per_year": system.usable,
        "harvested_kt_per_year": accounts.harvested,
        "imported_kt_per_year": accounts.bought,
        "land_km2": accounts.land_km2,
    }
    return _table_by_period(accounts, figures, labels)


def _flows(accounts: Accounts) -> pd.DataFrame:
    figures = {
        "stored_biomass_kt_per_year": accounts.output["biomass_storage"],
        "converted_kt_per_year": accounts.output["conversion"],
        "from_own_biomass_kt_per_year": accounts.from_own_biomass,
        "from_imported_biomass_kt_per_year": accounts.from_imported_biomass,
        "imported_kt_per_year": accounts.imported,
        "delivered_kt_per_year": accounts.delivered,
        "demand_kt_per_year": accounts.system.demand,
        "exported_kt_per_year": accounts.exported,
        "co2_tonnes_per_year": accounts.co2_tonnes_per_year,
    }
    return _table_by_period(accounts, figures, labels={})


def _cash_flows(accounts: Accounts) -> pd.DataFrame:
    figures = {
        **accounts.income,
        **accounts.outlay,
        "income": accounts.total_income,
        "outlay": accounts.total_outlay,
        "tax": accounts.tax,
        "cash_flow": accounts.cash_flow,
        "present_value": accounts.system.discount_factors * accounts.cash_flow,
    }
    return _table_by_period(accounts, figures, labels={})


def _table_by_period(accounts: Accounts, figures: Mapping[str, Any], labels: Mapping[str, list[str]]) -> pd.DataFrame:
    """Lay out arrays with a row for each period and item, in order of period.

    Parameters
    ----------
    figures
        Columns of shape (items, periods), or of shape (periods,) if there are no labels.
    labels
        Columns that name the items, such as the feedstocks. With none, each period has one row.
    """
    settings = accounts.system.settings
    rows_per_period = max(map(len, labels.values()), default=1)
    periods_before = np.repeat(np.arange(settings.periods), rows_per_period)
    years = settings.years_per_period
    if years.is_integer():
        years = int(years)  # so that a year reads 2030, and not 2030.0

    columns: dict[str, Any] = {
        "period": periods_before + 1,
        "start_year": settings.start_year + periods_before * years,
    }
    for name, item_labels in labels.items():
        columns[name] = item_labels * settings.periods
    for name, values in figures.items():
        columns[name] = values.T.ravel()
    return pd.DataFrame(columns)


def scenario_table(factors: Mapping[str, float], solutions: Mapping[str, Solution | None]) -> pd.DataFrame:
    """A row for each demand scenario, from its factor on demand and its solution."""
    rows = [
        {"scenario": name, "factor": factors[name], **_variant_figures(solution)}
        for name, solution in solutions.items()
    ]
    return _variant_table(rows, first_columns=["scenario", "factor"])


def sensitivity_table(runs: Sequence[SensitivityRun]) -> pd.DataFrame:
    """A row for each solve of the sensitivity study, with its change in NPV."""
    rows = []
    for run in runs:
        row = {"scenario": run.scenario, "input": run.input, "factor": run.factor, **_variant_figures(run.solution)}
        if run.solution is not None:
            npv_change = run.solution.accounts.npv - run.unscaled_npv
            row["npv_change"] = npv_change
            row["npv_change_percent"] = 100 * npv_change / abs(run.unscaled_npv) if run.unscaled_npv else None
        rows.append(row)
    return _variant_table(rows, first_columns=["scenario", "input", "factor", "npv_change", "npv_change_percent"])


def _variant_figures(solution: Solution | None) -> dict[str, Any]:
    if solution is None:
        return {"status": "failed"}
    return key_figures(solution)


def _variant_table(rows: list[dict[str, Any]], first_columns: list[str]) -> pd.DataFrame:
    """Each figure is a float, with NaN where a row lacks it, even if every row does."""
    table = pd.DataFrame(rows, columns=[*first_columns, *_VARIANT_FIGURES])
    return table.astype({column: float for column in table if column not in _TEXT_COLUMNS})
