"""A case of this model: its settings, and what `check` says of them."""

from spatialh2.companions.shared.settings import Findings
from spatialh2.companions.wind.model.plant import prepared
from spatialh2.companions.wind.report.wording import plant_sentences
from spatialh2.companions.wind.settings.document import WindSettings


class WindCase(WindSettings):
    """The settings, with the means to read and check the inputs that they name."""

    def findings(self) -> Findings:
        """Read and check every input, without solving."""
        plant = prepared(self)
        return Findings(plant_sentences(plant), plant.records, plant.notes)
