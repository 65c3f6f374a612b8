"""The appraisal of the page's example. The tests that the page names hold its reference values."""

from collections.abc import Iterator

from matplotlib.figure import Figure

import spatialh2

TERMS = {"finance.tax_rate": 0.25, "finance.debt_share": 0.6}


def _appraisal(terms: dict[str, float | str]) -> spatialh2.Study:
    return spatialh2.invest(spatialh2.solve("norcal-rice", {"delivery.modes": "gas_truck"}, price=5), terms)


def phrases() -> Iterator[str]:
    figures = _appraisal(TERMS).summary()
    yield f"needs ${figures['capital'] / 1e6:.0f} million"
    yield f"an NPV of ${figures['npv'] / 1e6:.0f} million and an IRR of {figures['irr']:.1%}"
    yield f"breaks even at ${figures['break_even_price_per_kg']:.2f}/kg"
    yield f"weighted cost of capital of {_appraisal({'finance.preset': 'h2a'}).summary()['discount_rate']:.2%}"


def pictures() -> dict[str, Figure]:
    return {"invest-cash-flows": _appraisal(TERMS).charts()["cash_flows"]}
