"""Write scenario.md and parameters.md from the schema and the presets. A test fails when they are out of date."""

from itertools import groupby
from pathlib import Path

import tomli_w
from pydantic import BaseModel

from spatialh2 import scenario
from spatialh2.documents import Document
from spatialh2.economics.parameters import Costs

SCENARIO = """# Scenario reference

<!-- Written by docs/make_reference.py. Edit the schema, not this page. -->

A scenario is a TOML file. `spatialh2 example norcal-rice my-case` writes a commented one to start from. Paths are
relative to the scenario file, and unknown keys are refused.

Any key can be overridden with `--set dotted.key=value`, or in Python with a dict of dotted keys. `feedstock[0].kind`
sets one feedstock and `feedstock.kind` sets them all. Setting `sites.count` removes `sites.file`, and the other way
round; so do `amount_column` and `tonnes_per_hectare`.

`[costs]` takes `preset` (`"2024"` by default, or `"parker2008"`) and any of the [parameters](parameters.md).
"""
PARAMETERS = """# Cost and performance parameters

<!-- Written by docs/make_reference.py. Edit spatialh2/economics/presets.toml, not this page. -->

`parker2008` is in 2005 dollars, for reproducing the paper, which states no dollar year. `2024` is in 2024 dollars.
Override any value in `[costs]`. Tonnes are dry metric tonnes.

**The paper prints only some of its coefficients, so `parker2008` is a reconstruction.** Its grower payment and station
prices were tuned on the paper's rice results. They absorb whatever else is missing, such as land and tax, and are no
estimate of real prices. The 2024 station prices leave out dispensers and land, and sources disagree on which mode's
station is dearest: **the 2024 ranking of modes depends on that choice**. Check both against your own figures.

| Status | Meaning |
|---|---|
| paper | Printed in Parker, Ogden and Fan (2008) |
| derived | Taken or computed from the named source. Equipment moves between years by CEPCI, the rest by CPI |
| assumed | A judgement, with no source |
| tuned | Assumed, then fitted to the paper's rice cases |

| Source | What it is |
|---|---|
| HDSAM 3.1 | The Hydrogen Delivery Scenario Analysis Model, as restated in LLNL/systems2atoms and NREL/H2Integrate |
| HIM | The hydrogen infrastructure model FZJ-IEK3-VSA/HIM |
| BlendPATH, HOPP | NREL/BlendPATH and NREL/HOPP |
| JBEI, INL | The Joint BioEnergy Institute's feedstock transport costs; Idaho National Laboratory's bioenergy library |
| SESAME, GCAM, OMEGA | sesame-sustainability/sesame-academic, JGCRI/gcam-core and USEPA/EPA_OMEGA_Model |

An investment becomes a yearly charge through the capital recovery factor for its life, plus its upkeep share.
"""
SECTIONS = {
    "Top level": scenario.Scenario,
    "`[[feedstock]]`": scenario.Feedstock,
    "`[demand]`": scenario.Demand,
    "`[sites]`": scenario.Sites,
    "`[roads]`": scenario.Roads,
    "`[distances]`": scenario.Distances,
    "`[delivery]`": scenario.Delivery,
    "Every table with a `file`, and `[outlines]` for the map": scenario.LayerSettings,
}


def table(names: list[str], rows: list[list[str]]) -> str:
    lines = [names, ["---"] * len(names), *rows]
    return "".join("| " + " | ".join(line) + " |\n" for line in lines)


def keys(model: type[BaseModel]) -> list[list[str]]:
    shared = set(scenario.LayerSettings.model_fields) - {"file"} if model is not scenario.LayerSettings else set()
    rows = []
    for name, field in model.model_fields.items():
        field = (
            field
            if field.description
            else Document.model_fields.get(name, field)
            if issubclass(model, Document)
            else field
        )
        if field.description and name not in shared:
            default = "required" if field.is_required() else ""
            if not field.is_required() and field.default not in (None, (), {}):
                default = f"`{''.join(tomli_w.dumps({'': field.default}).split()[2:]).replace(',]', ']')}`"
            rows.append([f"`{name}`", default, " ".join(field.description.split())])
    return rows


def scenario_page() -> str:
    parts = [
        f"\n## {title}\n\n{table(['Key', 'Default', 'Meaning'], keys(model))}" for title, model in SECTIONS.items()
    ]
    return SCENARIO + "".join(parts)


def parameters_page() -> str:
    pairs = zip(Costs(preset="parker2008").assumptions(), Costs(preset="2024").assumptions(), strict=True)
    page = PARAMETERS
    for group, members in groupby(pairs, key=lambda pair: pair[0].group):
        rows = []
        for old, new in members:
            cells = [f"**{row.value:,.10g}** ({row.status}: {row.source})" for row in (old, new)]
            rows.append([f"`{old.name}`", old.about, old.unit, cells[0], "same" if old == new else cells[1]])
        page += f"\n## {group.capitalize()}\n\n{table(['Name', 'Meaning', 'Unit', 'parker2008', '2024'], rows)}"
    return page


PAGES = {"scenario.md": scenario_page, "parameters.md": parameters_page}

if __name__ == "__main__":
    for name, page in PAGES.items():
        (Path(__file__).parent / name).write_text(page(), "utf-8")
