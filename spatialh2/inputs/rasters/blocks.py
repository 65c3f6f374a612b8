"""Sums over square blocks of cells. They can be added up, so blocks can be made coarser without reading again."""

import numpy as np
import pandas as pd

_KEYS = ["block_row", "block_column"]


class BlockSums:
    """Gathers a raster's weights, window by window, in at most `most_blocks` blocks that hold any.

    Attributes
    ----------
    cells_across
        The side of a block, in cells. It doubles whenever there are too many blocks.
    """

    def __init__(self, cells_across: int, most_blocks: int) -> None:
        self.cells_across = cells_across
        self._first_cells_across = cells_across
        self._most_blocks = most_blocks
        self._parts: list[pd.DataFrame] = []

    def add(self, weights: np.ndarray, first_row: int) -> None:
        """Take the weights of a strip of cells, whose first row is a multiple of the first `cells_across`.

        They are zero in cells that do not count, and may be truth values.
        """
        part = _sums(weights, self._first_cells_across, first_row)
        if self.cells_across > self._first_cells_across:
            part = _coarser(part, self.cells_across // self._first_cells_across)
        self._parts.append(part)
        if sum(map(len, self._parts)) > 2 * self._most_blocks:
            self._parts = [self.frame()]

    def frame(self) -> pd.DataFrame:
        """Give a row for each block.

        The columns are `block_row` and `block_column`; `cells`, the number that count; `weight`, their sum; and
        `weight_times_row` and `weight_times_column`, from which the centre of mass follows.
        """
        sums = pd.concat(self._parts, ignore_index=True)
        if self.cells_across > self._first_cells_across:  # a block may lie in two strips
            sums = _coarser(sums, 1)
        while len(sums) > self._most_blocks:
            sums = _coarser(sums, 2)
            self.cells_across *= 2
        self._parts = [sums]
        return sums


def _sums(weights: np.ndarray, across: int, first_row: int) -> pd.DataFrame:
    n_rows, n_columns = weights.shape
    padded = np.pad(weights, [(0, -n_rows % across), (0, -n_columns % across)])
    blocks = padded.reshape(len(padded) // across, across, -1, across)  # block row, row, block column, column
    is_count = weights.dtype == bool
    by_column = blocks.sum(axis=1, dtype=np.int32 if is_count else float)
    block_row, block_column = np.nonzero(by_column.any(axis=2))
    by_column = by_column[block_row, block_column]
    cells_of_blocks = blocks[block_row, :, block_column]
    by_row = cells_of_blocks.sum(axis=2, dtype=np.int32 if is_count else float)

    weight = by_column.sum(axis=1, dtype=float)
    middles = np.arange(across) + 0.5
    block_row = block_row + first_row // across
    columns = {
        "block_row": block_row,
        "block_column": block_column,
        "cells": weight if is_count else np.count_nonzero(cells_of_blocks, axis=(1, 2)),
        "weight": weight,
        "weight_times_row": by_row @ middles + weight * block_row * across,
        "weight_times_column": by_column @ middles + weight * block_column * across,
    }
    return pd.DataFrame(columns)


def _coarser(sums: pd.DataFrame, factor: int) -> pd.DataFrame:
    keys = {key: sums[key] // factor for key in _KEYS}
    return sums.assign(**keys).groupby(_KEYS, as_index=False).sum()
