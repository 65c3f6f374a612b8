"""A case of the wind model: its settings, and what `check` says of them."""

from spatialh2.companions.shared.settings import Findings
from spatialh2.companions.wind.model.energy_yield import build_plant
from spatialh2.companions.wind.report.wording import plant_sentences, settings_notes
from spatialh2.companions.wind.settings.document import WindSettings


class WindCase(WindSettings):
    """The settings, with the means to read and check the inputs that they name."""

    def findings(self) -> Findings:
        """Read and check every input, without solving."""
        plant = build_plant(self)
        return Findings(sentences=plant_sentences(plant), records=plant.records, notes=settings_notes(self, plant))
