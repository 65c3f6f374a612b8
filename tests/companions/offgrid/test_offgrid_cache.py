"""numba renews a cached function only when the file that defines it changes."""

import ast
import inspect

from spatialh2.companions.offgrid.model import dispatch


def test_compiled_code_takes_nothing_from_other_files_of_the_package():
    imported = set()
    for node in ast.walk(ast.parse(inspect.getsource(dispatch))):
        if isinstance(node, ast.ImportFrom):
            imported.add(node.module)
        elif isinstance(node, ast.Import):
            imported.update(alias.name for alias in node.names)
    from_the_package = {module for module in imported if module.startswith("spatialh2")}
    assert from_the_package == {"spatialh2.common.array_types"}  # which only annotations use
