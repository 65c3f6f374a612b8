"""What the page's own code prints last."""

import io
import re
from collections.abc import Iterator
from contextlib import redirect_stdout
from pathlib import Path

PAGE = Path(__file__).parents[1] / "own-constraint.md"


def phrases() -> Iterator[str]:
    code = "\n".join(re.findall(r"```python\n(.*?)```", PAGE.read_text("utf-8"), re.DOTALL))
    with redirect_stdout(io.StringIO()) as printed:
        exec(code, {})
    yield printed.getvalue().splitlines()[-1]
