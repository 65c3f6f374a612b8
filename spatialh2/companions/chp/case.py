"""A case of the heat and power model: its settings, and what `check` says of them."""

from spatialh2.companions.chp.inputs.reading import read_inputs
from spatialh2.companions.chp.report.notes import input_notes
from spatialh2.companions.chp.report.wording import input_sentences
from spatialh2.companions.chp.settings.document import ChpSettings
from spatialh2.companions.shared.settings import Findings


class ChpCase(ChpSettings):
    """The settings, with the means to read and check the inputs that they name."""

    def findings(self) -> Findings:
        """Read and check every input, without solving."""
        inputs = read_inputs(self)
        return Findings(sentences=input_sentences(inputs), records=inputs.records, notes=input_notes(inputs))
