"""A case of this model: its settings, and what `check` says of them."""

from spatialh2.companions.chp.inputs.reading import read_inputs
from spatialh2.companions.chp.settings.document import ChpSettings
from spatialh2.companions.shared.settings import Findings


class ChpCase(ChpSettings):
    """The settings, with the means to read and check the inputs that they name."""

    def findings(self) -> Findings:
        """Read and check every input, without solving."""
        return read_inputs(self).findings()
