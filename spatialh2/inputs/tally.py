"""The count of what became of a source's rows and amounts, and the check that it adds up."""

import math
from dataclasses import dataclass

from spatialh2.common.errors import InputError

_AMOUNT_TOLERANCE = 1e-7  # for rounding alone


@dataclass
class Tally:
    """Every step that drops a row or lowers an amount says so here.

    Attributes
    ----------
    rows_not_asked_for
        Those that `where` or `bounds` pass over. Their amounts are not read.
    rows_left_out
        Those that a note names.
    rows_added_to_others
        Those whose amounts went into another row.
    amount_read
        The sum over the rows that were asked for, before anything else is done to them.
    amount_left_out
        What is lost to the study.
    amount_repeated
        What was in the source more than once, as in totals, and is counted once.
    """

    rows_not_asked_for: int = 0
    rows_left_out: int = 0
    rows_added_to_others: int = 0
    amount_read: float = 0.0
    amount_left_out: float = 0.0
    amount_repeated: float = 0.0

    def set_aside(self, amount: float, *, is_repeat: bool) -> None:
        """Count an amount that is not used."""
        if is_repeat:
            self.amount_repeated += amount
        else:
            self.amount_left_out += amount

    def reconciled(self, label: str, rows_read: float, rows_kept: int, amount_used: float | None) -> dict[str, float]:
        """Give the counts as facts, once they are seen to add up.

        Parameters
        ----------
        rows_kept, amount_used
            Counted in the finished frame, and so apart from this tally. The amount is None if the rows have none.

        Raises
        ------
        InputError
            If a row or an amount went missing without a note, or came from nowhere.
        """
        rows_used = rows_kept + self.rows_added_to_others
        rows_explained = rows_used + self.rows_not_asked_for + self.rows_left_out
        if rows_explained != rows_read:
            raise _mismatch(label, f"{rows_read:,.0f} rows were read, but {rows_explained:,} are accounted for")
        facts: dict[str, float] = {"rows_used": rows_used, "rows_left_out": self.rows_left_out}
        if amount_used is None:
            return facts

        amount_explained = amount_used + self.amount_left_out + self.amount_repeated
        if not math.isclose(amount_explained, self.amount_read, rel_tol=_AMOUNT_TOLERANCE):
            problem = f"its amounts sum to {self.amount_read:,.10g}, but {amount_explained:,.10g} is accounted for"
            raise _mismatch(label, problem)
        return facts | {
            "amount_read": self.amount_read,
            "amount_used": amount_used,
            "amount_left_out": self.amount_left_out,
            "amount_repeated": self.amount_repeated,
        }


def _mismatch(label: str, problem: str) -> InputError:
    return InputError(
        f"{label}: {problem}. That is a fault in spatialh2, so please report it. Saving the rows that you need in "
        "another format may get round it."
    )
