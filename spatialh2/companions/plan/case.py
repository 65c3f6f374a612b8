"""A plan's settings, with the check of their inputs."""

from spatialh2.common.errors import Faults
from spatialh2.companions.plan.inputs.screening import screened_system
from spatialh2.companions.plan.inputs.sensitivity import sensitivity_inputs
from spatialh2.companions.plan.report.notes import describe_inputs, input_warnings
from spatialh2.companions.plan.settings.document import PlanSettings
from spatialh2.companions.shared.settings import Findings


class PlanCase(PlanSettings):
    """The settings of a national plan, with the means to check them."""

    def findings(self) -> Findings:
        """Check every input without searching for the plan, and raise all their faults at once."""
        # This loads Pyomo, which merely reading a settings file should not wait for.
        from spatialh2.companions.plan.model.diagnosis import require_bounded_npv

        faults = Faults()
        with faults.collect():
            system = screened_system(self)
            require_bounded_npv(system)
        with faults.collect():
            sensitivity_inputs(self)
        faults.raise_any()
        return Findings(sentences=describe_inputs(system), records=[], notes=input_warnings(system))
