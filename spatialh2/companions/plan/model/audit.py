"""No plan is returned before its decisions pass every rule again, outside the solver."""

from typing import Any

import numpy as np

from spatialh2.common.array_types import Bools, Floats
from spatialh2.common.errors import SolveError, listed
from spatialh2.companions.plan.inputs.screening import periods_named
from spatialh2.companions.plan.model.accounts import Accounts
from spatialh2.reports.text.wording import label

_TOLERANCE = 1e-6  # as a share of the limit, and in kt a year: one kg


def audit(accounts: Accounts, claimed_npv: float) -> None:
    faults = [f"{rule} in {periods_named(broken)}" for rule, broken in _breaches(accounts).items() if broken.any()]
    if not abs(accounts.npv - claimed_npv) <= allowed_difference(accounts):
        faults.append(f"NPV is {accounts.npv:,.2f}, where the solver has {claimed_npv:,.2f}")
    if faults:
        raise SolveError(f"The solver's plan fails the audit: {listed(faults)}. Look for a figure in the wrong unit.")


def allowed_difference(accounts: Accounts) -> float:
    """How far the solver's figure for an NPV may lie from the accounts' through its tolerances alone."""
    return 1000 * accounts.rounding + 0.01


def _over(amount: Floats, limit: Floats | float) -> Bools:
    return ~(amount <= limit * (1 + _TOLERANCE) + _TOLERANCE)


def _breaches(accounts: Accounts) -> dict[str, Bools]:
    system, settings = accounts.system, accounts.system.settings
    sold = system.demand + accounts.exported
    decisions = np.vstack([accounts.built, accounts.harvested, accounts.bought, accounts.imported, accounts.exported])
    breaches: dict[str, Any] = {
        "a negative amount": (decisions < 0).any(axis=0),
        "more harvested than there is": _over(accounts.harvested, system.usable).any(axis=0),
        "too much land": _over(accounts.land.sum(axis=0), settings.land.km2),
        "too much biomass imported": _over(accounts.bought.sum(axis=0), system.feed_import_limit)
        | accounts.bought[~system.is_traded].any(axis=0),
        "too much hydrogen imported": _over(accounts.imported, system.import_limit),
        "too much hydrogen exported": _over(accounts.exported, system.export_limit),
        "trade in both directions": _over(np.minimum(accounts.imported, accounts.exported), 0),
        "supply unequal to demand and exports": _over(sold, accounts.delivered) | _over(accounts.delivered, sold),
    }
    for name, stage in system.stages.items():
        output, capacity = accounts.output[name], accounts.capacity(name)
        breaches[f"{label(name)} too early"] = _over(output + capacity, 0) & ~system.is_open(name)
        if stage.sizes:
            breaches[f"{label(name)} over capacity"] = _over(output, capacity)
            breaches[f"{label(name)} under its minimum load"] = _over(accounts.capacity(name, least=True), output)
    return breaches
