"""Reading the settings that a companion model's page shows, and those that a run used."""

import re
import tomllib
from typing import Any

import pandas as pd
from check_figures import path_of


def first_case_of(page: str) -> dict[str, Any]:
    """The page's first TOML block."""
    return tomllib.loads(re.findall(r"```toml\n(.*?)```", path_of(page).read_text("utf-8"), re.DOTALL)[0])


def numbers_in(assumptions: pd.DataFrame) -> dict[str, float]:
    """A result's numerical settings, by key."""
    return pd.to_numeric(assumptions.set_index("name")["value"], errors="coerce").dropna().to_dict()
