"""An investor's terms. Only `invest` reads them."""

from typing import Annotated, Literal

from pydantic import Field

from spatialh2.config.settings import Part
from spatialh2.config.types import Count, DiscountRate, Fraction, Names
from spatialh2.economics.pro_forma import Depreciation, TaxLosses

MOST_OPERATING_YEARS = 200
_MOST_CONSTRUCTION_YEARS = 20
RATE_ALTERNATIVES = {"finance.discount_rate", "finance.equity_return"}  # an override of one removes the other

_Years = Annotated[Count, Field(le=MOST_OPERATING_YEARS)]


class Finance(Part):
    """The terms of tax, debt and building. A key that is left out takes the preset's value, or else its default."""

    preset: Literal["h2a"] | None = None
    """Terms for `invest` to start from: "h2a" has those of the United States' H2A cases. By default, none."""
    tax_rate: DiscountRate | None = None
    """The tax on income, as a fraction. By default, 0."""
    depreciation: Depreciation | None = None
    """How CAPEX is deducted: "straight_line" by default, "macrs", or "immediate" for all in its first year of use."""
    depreciation_years: _Years | None = None
    """For "straight_line": by default, each item's life. For "macrs": 3, 5, 7, 10, 15 or 20, and by default 7."""
    tax_losses: TaxLosses | None = None
    """By default a loss is "used_at_once" against the owner's other income. Or else it is "carried_forward"."""
    debt_share: DiscountRate | None = None
    """The share of all CAPEX that is borrowed. By default, 0."""
    interest_rate: DiscountRate | None = None
    """The real interest on loans. By default, 0.05 (assumed)."""
    loan_years: _Years | None = None
    """A loan is repaid in level payments over this, or over the life of what it buys if less. By default, 15."""
    discount_rate: DiscountRate | None = None
    """The real return after tax that the NPV and the break-even price are at. By default, `costs.discount_rate`."""
    equity_return: DiscountRate | None = None
    """Instead of discount_rate: the real return that owners ask. The rate is then the weighted cost of capital."""
    construction_years: Annotated[int, Field(strict=True, ge=0, le=_MOST_CONSTRUCTION_YEARS)] | None = None
    """Plants, terminals and pipes are paid for in equal parts at the end of each of these years. By default, 0."""
    operating_years: _Years | None = None
    """How long the design runs. By default, the gasifier's life. A build-out runs for its periods."""
    salvage_share: Fraction | None = None
    """How much is recovered of the worth of equipment's unused life, when its service ends. By default, 1."""
    own_sources: Names = ()
    """The `[[sources]]` that the investor builds, by name. From any other, hydrogen is bought at its levelised cost."""
