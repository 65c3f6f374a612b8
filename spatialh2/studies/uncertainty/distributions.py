"""Distributions written as text, such as `triangular(0.05, 0.1, 0.15)`, and Latin-hypercube draws from them."""

import math
import re
from collections.abc import Mapping
from typing import Any

import pandas as pd
from scipy import stats

from spatialh2.common.errors import Faults, InputError

_FORMS = (
    "uniform(low, high), triangular(low, mode, high), normal(mean, sd), normal(mean, sd, low, high) or "
    "lognormal(median, sigma)"
)


def distribution(key: str, given: Any) -> Any:
    """Anything with a `ppf`, such as a frozen scipy distribution, is taken as it is."""
    if hasattr(given, "ppf"):
        return given
    written = re.fullmatch(r"\s*(\w+)\s*\((.*)\)\s*", str(given))
    try:
        name, numbers = (written[1].lower(), [float(word) for word in written[2].split(",")]) if written else ("", [])
    except ValueError:
        name, numbers = "", []
    match name if all(map(math.isfinite, numbers)) else "", numbers:
        case "uniform", [low, high] if low < high:
            return stats.uniform(low, high - low)
        case "triangular", [low, mode, high] if low <= mode <= high and low < high:
            return stats.triang((mode - low) / (high - low), low, high - low)
        case "normal", [mean, sd] if sd > 0:
            return stats.norm(mean, sd)
        case "normal", [mean, sd, low, high] if sd > 0 and low < high:
            return stats.truncnorm((low - mean) / sd, (high - mean) / sd, mean, sd)
        case "lognormal", [median, sigma] if median > 0 and sigma > 0:
            return stats.lognorm(sigma, scale=median)
    raise InputError(f"{key}: {given!r} is no distribution. Write {_FORMS}, with low under high.")


def latin_hypercube(given: Mapping[str, Any], count: int, seed: int) -> pd.DataFrame:
    """A column of independent draws for each key: one from each of `count` equally likely slices."""
    faults, distributions = Faults(), {}
    for key, each in given.items():
        with faults.collect():
            distributions[key] = distribution(key, each)
    faults.raise_any()
    shares = stats.qmc.LatinHypercube(len(distributions), rng=seed).random(count)
    return pd.DataFrame(
        {key: each.ppf(column) for (key, each), column in zip(distributions.items(), shares.T, strict=True)}
    )
