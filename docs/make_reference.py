"""Write the reference pages from the docstrings, commands, schemas and presets. A test fails if one is out of date."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import get_origin

import tomli_w
from pydantic import BaseModel
from pydantic_core import PydanticUndefined
from reference_api import api_page
from reference_commands import commands_page

from spatialh2 import columns, scenario
from spatialh2.companions.kinds import COMPANIONS, settings_class
from spatialh2.companions.shared.settings import CompanionSettings
from spatialh2.config.settings import Document, TableSettings
from spatialh2.config.validation import model_within
from spatialh2.economics.competitors import Competitor
from spatialh2.economics.preset_files import CURRENCY_OF_PRESET, DEFINITIONS
from spatialh2.economics.presets import Assumption, Costs
from spatialh2.economics.technologies import WindSite
from spatialh2.inputs.series.reading import SeriesSettings
from spatialh2.reports.text.column_docs import documented_frames

SCENARIO = """# Scenario reference

<!-- Written by docs/make_reference.py. Edit the schema, not this page. -->

A scenario is a TOML file. [`spatialh2 init`](own-region.md) drafts one for your files, and `spatialh2 example` copies a
bundled one. Paths are relative to the scenario file, and unknown keys are refused.

Any key can be overridden with `--set dotted.key=value`, or in Python with a dict of dotted keys. `feedstock[0].kind`
sets one feedstock and `feedstock.kind` sets them all. Setting `sites.count` removes `sites.file`, and the other way
round; so do `amount_column` and `tonnes_per_hectare`.

`[costs]` takes `preset` (`"2024"` by default, `"eu-2024"` or `"parker2008"`) and any of the
[parameters](parameters.md). A saved scenario also has `preset_values`, which
[holds the preset as it was](formats.md#making-a-result-again).
"""
COMPANION_SETTINGS = """# Settings of the companion models

<!-- Written by docs/make_reference.py. Edit the schemas, not this page. -->

Each model takes a TOML file, an example's name or a dict, with `--set` or overrides, just as a [scenario](scenario.md)
does. `spatialh2 example NAME DIR` writes a commented file to start from. A key with no default shown is optional.

In all four, `discount_rate` is a fraction from 0 to under 1, and a range is written `{ min, max, step }` or as a list.
Keys that say how to read a file are refused if there is no `file`. A table that a result does not have is `None`, and
gets no CSV file.
"""
PARAMETERS = """# Cost and performance parameters

<!-- Written by docs/make_reference.py. Edit spatialh2/economics/preset_data/, not this page. -->

| Preset | Money | For |
|---|---|---|
| `2024`, the default | 2024 dollars | A plant in the United States today |
| `eu-2024` | 2024 euros | A plant in the European Union today |
| `parker2008` | 2005 dollars, since the paper states no year | Reproducing Parker, Ogden and Fan (2008) |

Override any value in `[costs]`. Tonnes are dry metric tonnes, and `$` in a unit stands for the preset's money.

## What to check against your own figures

- **The price and the emissions of power.** Both differ several times over between regions, and no default suits them
  all. Set `electricity_per_kwh` and `grid_g_co2e_per_kwh`. `[sites]` can give each site its own, and its own
  `capital_factor`, which then hold for its plant and terminals.
- **Stations.** The 2024 prices leave out dispensers and land, and sources disagree on which mode's station is dearest.
  The ranking of modes depends on that choice.
- **`eu-2024` is thinner than `2024`.** It takes a European source where one was found, and otherwise the 2024 value at
  0.9242 euros to the dollar. Energy prices, payloads and grid emissions are never converted. The hydrogen
  infrastructure model HIM states no year for its euros, and they are taken as they stand.
  Its liquefier, trailers and stations cost about half what the American
  ones do, which may be a difference of sources and not of continents.
- **`parker2008` is a reconstruction,** since the paper prints only some of its coefficients. Its grower payment and
  station prices were tuned on the paper's rice results. They absorb whatever else is missing, such as land and tax,
  and are no estimate of real prices.

## Another currency

The top-level `currency` is only a label. `exchange_rate` converts every sum of money in the preset, and none that you
state yourself. A result says so if one is given without the other.

```toml
currency = "£"

[costs]
preset = "eu-2024"
exchange_rate = 0.85        # pounds for one euro
electricity_per_kwh = 0.24  # in pounds
```

## Sizes

In `2024` and `eu-2024`, a gasifier has an assumed least and greatest capacity, which are among its parameters below.
`sites.least_kg_per_day` and `sites.max_kg_per_day` replace them. A default gives way to any stated size that it would
rule out. A result has a note if a plant sits at a default limit, if there is too little feed or demand for the least
plant, or if a design uses one of these curves outside its range:

| Curve | Capacity, kg/day | Basis |
|---|---|---|
| Gasifier | 20,000 to 350,000 | Assumed. The paper uses it from 44,000 to 186,000 |
| Liquefier | 6,000 to 200,000 | DOE Program Record 19001 |
| Gas-truck terminal | 20,000 to 350,000 | Assumed. Its compressor's formula is for large machines |
| Pipeline terminal | 20,000 to 1,000,000 | Assumed, likewise |

## How `2024` compares with other sources

`pytest tests/economics/test_check_cases.py` holds each row to its tolerance, at a 10% return. Rows marked * share the
preset's own source, so they test its transcription and not its truth.

| Case | `2024` | Other source | Tolerance |
|---|---|---|---|
| Gasifier of 155,236 kg/day | $432M | $313M (H2A) to $424M (JRC) | In range ±5%, and 10% of JRC |
| Conversion there, without feed or energy | $1.58/kg | $1.50 (H2A) | 10% |
| The same, with power and gas | $1.69/kg | $1.62 (H2A) | 10% |
| Straw at the gate, after 80 km and losses | $88/t | $69 (H2A, poplar) to $113 (Gonzalez et al. 2011) | In range |
| Haul | $0.199/t/km | $0.231 (FTOT) | 20% |
| Gas terminal without power, 10 t/day in full use * | $0.77/kg | $2.04 (systems2atoms) | None: it gets a note |
| Liquid terminal, likewise * | $2.24/kg | $2.91 (systems2atoms, with income tax) | 30% |
| Liquefier of 100 t/day * | $346M | $346M (systems2atoms) | 1% |
| Gas truck, 200 km one way | $0.89/kg | $0.80 (Danish Energy Agency) | 30% |
| Liquid truck, 200 km one way | $0.341/kg | $0.349 (Danish Energy Agency) | 15% |
| Pipe of 12 inches | $0.52M/km | $0.32M (BlendPATH, the Plains) to $1.12M (HOwDI) | In range |
| Gas station of 770 kg/day | $3.06M | $2.69M (DOE Program Record 21002, as others quote it) | 25% |
| Gas station without power, 1,000 kg/day in full use * | $2.29/kg | $2.22 (systems2atoms) | 10% |
| Gate to nozzle by gas truck: 100 t/day, 100 km, stations of 1,000 kg/day | $5.56/kg | $6.85 (NEMS) | 35% |

## Statuses and sources

| Status | Meaning |
|---|---|
| paper | Printed in Parker, Ogden and Fan (2008) |
| derived | Taken or computed from the named source. Equipment moves between years by CEPCI, the rest by CPI |
| assumed | A judgement, with no source |
| tuned | Assumed, then fitted to the paper's rice cases |

| Source | What it is |
|---|---|
| HDSAM 3.1 | The Hydrogen Delivery Scenario Analysis Model, as restated in LLNL/systems2atoms and NREL/H2Integrate |
| systems2atoms | LLNL/systems2atoms, whose baseline run has prices and a grid of its own |
| H2A | The H2A production cases, as restated in NREL/ProFAST |
| technology-data | PyPSA/technology-data, which restates the JRC, IRENA and the Danish Energy Agency |
| ReEDS, NEMS, FTOT | NREL/ReEDS-2.0, EIAgov/NEMS and VolpeUSDOT/FTOT-Public |
| HOwDI, BLocS, wecc-h2-demand | webber-energy-group/HOwDI, BioSTEAMDevelopmentGroup/BLocS and nkong1/wecc-h2-demand |
| Eurostat, Eurelectric, Ember, US agencies | Read where others quote them |
| HIM | The hydrogen infrastructure model FZJ-IEK3-VSA/HIM |
| BlendPATH, HOPP | NREL/BlendPATH and NREL/HOPP |
| JBEI, INL | The Joint BioEnergy Institute's feedstock transport costs; Idaho National Laboratory's bioenergy library |
| SESAME, GCAM, OMEGA | sesame-sustainability/sesame-academic, JGCRI/gcam-core and USEPA/EPA_OMEGA_Model |

In a name, `capital` is CAPEX, and `upkeep` is fixed O&M as a yearly share of the CAPEX.
[The model](formulation.md#costs) shows how they become a yearly cost.
"""
COLUMNS = """# Columns of the results

<!-- Written by docs/make_reference.py. Edit spatialh2/columns.py, not this page. -->

In Python, `help("spatialh2.columns")` shows the same.

"""
MODEL_KEY = Document.model_fields["model"].description
SECTIONS = {
    "Top level": scenario.Scenario,
    "`[[feedstock]]`": scenario.Feedstock,
    "`[demand]`": scenario.Demand,
    "`[demand.place_names]`": scenario.PlaceNames,
    "`[[buyers]]`": scenario.Buyers,
    "`[sites]`": scenario.Sites,
    "`[[sites.exclude]]`": scenario.Exclusion,
    "`[roads]`": scenario.Roads,
    "`[distances]`": scenario.Distances,
    "`[delivery]`": scenario.Delivery,
    "`[[pipelines]]`": scenario.ExistingPipeline,
    "`[capture]`": scenario.Capture,
    "`[policy]`": scenario.Policy,
    "`[finance]`": scenario.Finance,
    "`[[sources]]`": Competitor,
    "`[[wind]]`": WindSite,
    "`[[rivals]]`": scenario.Rival,
    "`[[periods]]`": scenario.Period,
    "Every table with a `file`, and `[outlines]` for the map and the coast": scenario.LayerSettings,
    "`join`, in any of those": scenario.Join,
}


def table(names: list[str], rows: list[list[str]]) -> str:
    lines = [names, ["---"] * len(names), *rows]
    return "".join("| " + " | ".join(line) + " |\n" for line in lines)


def keys(model: type[BaseModel], shared: Collection[str] = ()) -> list[list[str]]:
    rows = []
    for name, field in model.model_fields.items():
        about = field.description or (issubclass(model, Document) and name == "model" and MODEL_KEY)
        if about and name not in shared:
            default = "required" if field.is_required() and name != "model" else ""
            if field.default not in (None, ()) and not is_table(field.default):
                written = " ".join(tomli_w.dumps({"": field.default}).split()[2:])
                default = f"`{written.replace('[ ', '[').replace(', ]', ']')}`"
            rows.append([f"`{name}`", default, " ".join(about.split()).replace("|", "\\|")])
    return rows


def is_table(value: object) -> bool:
    return isinstance(value, BaseModel | dict) or value is PydanticUndefined


def tables_of(model: type[BaseModel], path: str = "") -> Iterator[tuple[str, type[BaseModel]]]:
    """Every table under `model`, with its dotted name."""
    for name, field in model.model_fields.items():
        if inner := model_within(field.annotation):
            place = f"{path}{name}{'.NAME' * (get_origin(field.annotation) is dict)}"
            yield place, inner
            yield from tables_of(inner, f"{place}.")


def companions_page() -> str:
    shared = set(CompanionSettings.model_fields) - {"currency"}, set(TableSettings.model_fields) - {"file"}
    series = set(SeriesSettings.model_fields) - set(TableSettings.model_fields)
    page = COMPANION_SETTINGS + "\n## Every model\n" + section("Top level", keys(CompanionSettings, {"currency"}))
    page += section("Every table with a `file`", keys(TableSettings, {"file"}))
    page += section("Every time series", keys(SeriesSettings, TableSettings.model_fields))
    for name in COMPANIONS:
        kind, places = settings_class(name), defaultdict(list)
        page += f"\n## {name}\n\n[The manual]({name}.md) explains this model.\n" + section(
            "Top level", keys(kind, shared[0])
        )
        for place, model in tables_of(kind):
            places[model].append(f"`[{place}]`")
        for model, titles in places.items():
            common = (
                (shared[1] | series if issubclass(model, SeriesSettings) else shared[1])
                if issubclass(model, TableSettings)
                else ()
            )
            page += section(", ".join(titles), keys(model, common))
    return page


def section(title: str, rows: list[list[str]], level: int = 3) -> str:
    return f"\n{'#' * level} {title}\n\n{table(['Key', 'Default', 'Meaning'], rows)}"


def scenario_page() -> str:
    shared = set(scenario.LayerSettings.model_fields) - {"file"}
    parts = [
        section(title, keys(model, () if model is scenario.LayerSettings else shared), 2)
        for title, model in SECTIONS.items()
    ]
    return SCENARIO + "".join(parts)


def parameters_page() -> str:
    by_parameter = zip(*(Costs(preset=preset).assumptions() for preset in CURRENCY_OF_PRESET), strict=True)
    rows_by_group = defaultdict(list)
    for paper, dollars, euros in by_parameter:
        in_dollars = "same" if dollars == paper else stated(dollars)
        in_euros = "as 2024" if euros == dollars else stated(euros)
        if euros != dollars and "eu-2024" not in DEFINITIONS[euros.name]:
            rounded = float(f"{euros.value:.4g}")
            in_euros = f"**{rounded:,.10g}** (converted)"
        cells = [f"`{paper.name}`", paper.about, paper.unit, stated(paper), in_dollars, in_euros]
        rows_by_group[paper.group].append(cells)
    page = PARAMETERS
    for group, rows in rows_by_group.items():
        page += f"\n## {group.capitalize()}\n\n{table(['Name', 'Meaning', 'Unit', *CURRENCY_OF_PRESET], rows)}"
    return page


def stated(row: Assumption) -> str:
    return f"**{row.value:,.10g}** ({row.status}: {row.source})"


def columns_page() -> str:
    introduction = (columns.__doc__ or "").split("\n\n")[1]
    page = COLUMNS + introduction + "\n"
    for heading, frame in documented_frames().items():
        page += f"\n## {heading}\n\n{frame.about}"
        for other in frame.includes:
            anchor = other.replace(":", "").replace(" ", "-")
            page += f" It has the columns of [{other}](#{anchor})."
        page += "\n"
        if frame.columns:
            rows = [[f"`{column.name}`", column.unit, column.meaning] for column in frame.columns]
            page += "\n" + table(["Column", "Unit", "Meaning"], rows)
    return page


PAGES = {
    "api.md": api_page,
    "commands.md": commands_page,
    "scenario.md": scenario_page,
    "parameters.md": parameters_page,
    "companion-settings.md": companions_page,
    "columns.md": columns_page,
}

if __name__ == "__main__":
    for name, page in PAGES.items():
        (Path(__file__).parent / name).write_text(page(), "utf-8")
