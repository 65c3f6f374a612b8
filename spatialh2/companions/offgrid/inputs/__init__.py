"""The weather and the load, read, checked and laid on one year of 8,760 hours.

`pv`, `weather` and `weather_files` load pvlib, which is slow to import. Import them only where they are needed.
"""
