"""One line of cost. The solver's curves and the result's breakdowns are both sums of these."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from spatialh2.common.array_types import Bools, Floats
from spatialh2.economics.finance import capital_recovery_factor

Factor = Floats | float

FEED_STAGES = ("feedstock", "rival_premium", "feed_haul")
STAGES = (
    *FEED_STAGES,
    "conversion",
    "electricity_credit",
    "wind",
    "terminal",
    "transport",
    "local_delivery",
    "stations",
    "carbon",
)


@dataclass(frozen=True, eq=False)
class Charge:
    """Each figure is a factor on `flow ** exponent`. An array holds one factor for each place or link."""

    stage: str
    exponent: Factor = 1.0
    running_per_year: Factor = 0.0
    capital: Factor = 0.0
    life_years: float = 1.0
    upkeep: float = 0.0
    kg_co2e_per_year: Mapping[str, Factor] = field(default_factory=dict)  # by source
    lasting: bool = False  # over several periods, it is paid on the size that was built, used or not
    load: Factor = 1.0  # if lasting: the size that a unit of flow takes up, in a unit that holds in every period
    places: Bools | bool = True  # where it applies, even if it costs nothing there

    def cost_per_year(self, discount_rate: float) -> Factor:
        yearly_share = capital_recovery_factor(discount_rate, self.life_years) + self.upkeep
        return self.running_per_year + self.capital * yearly_share

    def only_at(self, places: Bools) -> "Charge":
        if places.all():
            return self
        mask = places.astype(float)
        emitted = {source: kg * mask for source, kg in self.kg_co2e_per_year.items()}
        return replace(
            self,
            running_per_year=self.running_per_year * mask,
            capital=self.capital * mask,
            kg_co2e_per_year=emitted,
            places=places,
        )
