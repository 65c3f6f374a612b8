"""Reading the settings that a companion model's page shows, and those that a run used."""

import tomllib
from typing import Any

import pandas as pd
from check_figures import blocks, path_of


def first_case_of(page: str) -> dict[str, Any]:
    """The page's first TOML block."""
    return tomllib.loads(blocks(path_of(page), "toml")[0])


def numbers_in(assumptions: pd.DataFrame) -> dict[str, float]:
    """A result's numerical settings, by key."""
    return pd.to_numeric(assumptions.set_index("name")["value"], errors="coerce").dropna().to_dict()
