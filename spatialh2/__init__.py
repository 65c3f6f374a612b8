"""Plan hydrogen supply from biomass on real geography, with a proven gap to the optimum.

Start with `solve`, and `list_examples` for cases to try it on. The names in `__all__` are the public interface.
Submodules other than `components` are internal and may change.

Examples
--------
>>> import spatialh2
>>> result = spatialh2.solve("norcal-rice")
>>> result.status
'optimal'
"""

import lazy_loader

# The names are listed in __init__.pyi. Each loads on first use, since the GIS libraries take seconds to import.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
