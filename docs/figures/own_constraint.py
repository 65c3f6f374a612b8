"""What the page's own code prints last."""

import io
from collections.abc import Iterator
from contextlib import redirect_stdout

from check_figures import blocks, path_of


def phrases() -> Iterator[str]:
    code = "\n".join(blocks(path_of("own-constraint"), "python"))
    with redirect_stdout(io.StringIO()) as printed:
        exec(code, {})
    yield printed.getvalue().splitlines()[-1]
