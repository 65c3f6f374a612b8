"""A case of this model: its settings, and what `check` says of them."""

from spatialh2.companions.offgrid.model.site import prepare_site
from spatialh2.companions.offgrid.report.wording import site_sentences
from spatialh2.companions.offgrid.settings.document import OffgridSettings
from spatialh2.companions.shared.settings import Findings


class OffgridCase(OffgridSettings):
    """The settings, with the means to read and check the inputs that they name."""

    def findings(self) -> Findings:
        """Read and check every input, without solving."""
        site = prepare_site(self)
        return Findings(sentences=site_sentences(site), records=site.records, notes=site.notes)
