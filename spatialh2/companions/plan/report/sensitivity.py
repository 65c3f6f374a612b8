"""How the inputs of the sensitivity study are named and ranked, in sentences, tables and charts alike."""

import pandas as pd

from spatialh2.companions.plan.inputs.sensitivity import PAPER_INPUTS


def input_name(key: str) -> str:
    """The name of one of the paper's inputs, with a capital letter. Any other input goes by its dotted key."""
    return PAPER_INPUTS.get(key, key)


def input_name_in_sentence(key: str) -> str:
    """The same name for the middle of a sentence. A dotted key keeps its capital letters."""
    return PAPER_INPUTS[key].lower() if key in PAPER_INPUTS else key


def ranked_effects(sensitivity: pd.DataFrame) -> pd.Series:
    """The mean size of each input's effect on the NPV, from the largest down. An input with no plan at all has 0."""
    effect_sizes = sensitivity["npv_change"].abs()
    mean_effects = effect_sizes.groupby(sensitivity["input"], sort=False).mean().fillna(0)
    return mean_effects.sort_values(ascending=False, kind="stable")
