"""What `check` says of a plan."""

from spatialh2.common.errors import Faults
from spatialh2.companions.plan.inputs import flow_bounds as reach
from spatialh2.companions.plan.inputs.screening import screened, warnings
from spatialh2.companions.plan.model.solving import require_bounded
from spatialh2.companions.plan.model.variants import sensitive_inputs
from spatialh2.companions.plan.settings.document import PlanSettings
from spatialh2.companions.shared.settings import Findings
from spatialh2.reports.text.wording import counted, number


def findings(settings: PlanSettings) -> Findings:
    faults = Faults()
    with faults.collect():
        require_bounded(system := screened(settings))
    with faults.collect():
        sensitive_inputs(settings)
    faults.raise_any()
    sentences = [
        f"Ready to plan {counted(settings.periods, 'period')} over "
        f"{number(settings.periods * settings.years_per_period, 6)} years, with "
        f"{counted(len(settings.residues), 'residue')}, {counted(len(settings.crops), 'crop')} and "
        f"{counted(len(system.units), 'facility size')}.",
        f"Demand peaks at {number(system.demand.max())} kt/yr. Up to "
        f"{number(system.usable[~system.is_crop].sum(axis=0).max(), 4)} kt/yr of residue is usable, and all the "
        f"country's biomass could deliver {number(reach.home_potential(system).max())} kt/yr of hydrogen.",
    ]
    return Findings(sentences, [], warnings(system))


class PlanCase(PlanSettings):
    """The settings, with the means to read and check the inputs that they name."""

    def findings(self) -> Findings:
        """Read and check every input, without solving."""
        return findings(self)
