"""The answer of the off-grid model in tables, sentences, charts and the sections of a page.

`charts` loads matplotlib, which is slow to import. Import it only where a chart is drawn.
"""
