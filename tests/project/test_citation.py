import re

from locations import ROOT

import spatialh2


def test_the_citation_names_the_version_of_the_package():
    text = (ROOT / "CITATION.cff").read_text("utf-8")
    assert re.findall(r'^version: "(.*)"$', text, re.MULTILINE) == [spatialh2.__version__]
