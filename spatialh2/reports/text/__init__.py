"""Figures and answers in plain words.

- `wording` rounds numbers, money and shares, and joins words. Every kind of result uses it.
- `gap_wording` states a proven gap, always rounded up.
- `columns` turns a frame into the headings and cells of a report's table.
- `result_wording` sums up one design. It alone loads the GIS libraries.
"""
