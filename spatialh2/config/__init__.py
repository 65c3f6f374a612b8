"""How settings are given: TOML files, dicts and dotted overrides, checked strictly."""
