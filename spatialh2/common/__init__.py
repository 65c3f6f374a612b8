"""Constants, errors and small tools that every stage uses."""
