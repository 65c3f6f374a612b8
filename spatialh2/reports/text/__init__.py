"""Figures and answers in plain words.

- `wording` rounds numbers, money and shares, and joins words. Every kind of result uses it.
- `gap_wording` states a proven gap, always rounded up.
- `notes` picks the few notes to show first, and totals what was left out.
- `columns` turns a frame into the headings and cells of a report's table.
- `column_docs` reads the unit and meaning of each column from `spatialh2.columns`.
- `market_names` names the kinds of buyer, the technologies and the energy sources.
- `result_wording` sums up one design, from `design_wording`, `cost_wording` and `sales_terms`. These four alone load
  the GIS libraries.
"""
