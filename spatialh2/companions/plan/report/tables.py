"""A plan's accounts as tidy frames."""

from typing import Any

import numpy as np
import pandas as pd

from spatialh2.companions.plan.model.accounts import Accounts


def _by_period(accounts: Accounts, rows: int, /, **columns: Any) -> pd.DataFrame:
    """So many rows for each period. A list holds a value for each row, and an array one for each row and period."""
    settings = accounts.system.settings
    passed = np.repeat(np.arange(settings.periods), rows)
    years = settings.years_per_period
    cells = {
        name: values * settings.periods if isinstance(values, list) else values.T.ravel()
        for name, values in columns.items()
    }
    starts = settings.start_year + passed * (int(years) if years.is_integer() else years)
    return pd.DataFrame({"period": passed + 1, "start_year": starts, **cells})


def facilities(accounts: Accounts) -> pd.DataFrame:
    units = accounts.system.units
    capacities = np.array([[unit.size.capacity_kt_per_year] for unit in units])
    return _by_period(
        accounts,
        len(units),
        stage=[unit.stage for unit in units],
        size=[unit.name for unit in units],
        built=accounts.built,
        retired=accounts.retired,
        standing=accounts.standing,
        capacity_kt_per_year=capacities * accounts.standing,
        capital=accounts.capital,
    )


def feedstocks(accounts: Accounts) -> pd.DataFrame:
    system = accounts.system
    return _by_period(
        accounts,
        len(system.feedstocks),
        feedstock=list(system.feedstocks),
        kind=["crop" if is_crop else "residue" for is_crop in system.is_crop],
        usable_kt_per_year=system.usable,
        harvested_kt_per_year=accounts.harvested,
        imported_kt_per_year=accounts.bought,
        land_km2=accounts.land,
    )


def flows(accounts: Accounts) -> pd.DataFrame:
    return _by_period(
        accounts,
        1,
        stored_biomass_kt_per_year=accounts.output["biomass_storage"],
        converted_kt_per_year=accounts.output["conversion"],
        from_own_biomass_kt_per_year=accounts.from_own_biomass,
        from_imported_biomass_kt_per_year=accounts.from_imported_biomass,
        imported_kt_per_year=accounts.imported,
        delivered_kt_per_year=accounts.delivered,
        demand_kt_per_year=accounts.system.demand,
        exported_kt_per_year=accounts.exported,
        co2_tonnes_per_year=accounts.co2_tonnes_per_year,
    )


def cash_flows(accounts: Accounts) -> pd.DataFrame:
    return _by_period(
        accounts,
        1,
        **accounts.income,
        **accounts.outlay,
        income=accounts.total_income,
        outlay=accounts.total_outlay,
        tax=accounts.tax,
        cash_flow=accounts.cash_flow,
        present_value=accounts.system.discount * accounts.cash_flow,
    )


FRAMES = {"facilities": facilities, "feedstocks": feedstocks, "flows": flows, "cash_flows": cash_flows}
