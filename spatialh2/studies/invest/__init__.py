"""A design or a build-out as an investment.

`subject` takes up a design that is solved, and `solving` finds one. `terms` settles the investor's terms. `usage` tells
which plant uses what, and `books` sorts every charge by plant and year. `appraisal` turns the cash flows of
`spatialh2.economics.pro_forma` into figures, `report` and `notes` put them in words, and `study` has the public names.
"""
