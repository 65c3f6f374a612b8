"""Check the figures that the manual quotes, by working each out again.

Usage: python docs/check_figures.py [PAGE ...]     (names such as tutorial or wind-errata; all by default)

Each module in docs/figures is named for a page. Its `phrases` yields pieces of that page's text, with the figures
computed afresh, and each must stand in the page. Times are not checked here: benchmarks/run.py measures them.
"""

import importlib
import re
import sys
from pathlib import Path
from types import ModuleType

DOCS = Path(__file__).parent
sys.path.append(str(DOCS.parent / "benchmarks"))  # some figures come from the comparisons there


def pages_with_figures() -> list[str]:
    return sorted(path.stem.replace("_", "-") for path in (DOCS / "figures").glob("[a-z]*.py"))


def module_of(page: str) -> ModuleType:
    return importlib.import_module(f"figures.{page.replace('-', '_')}")


def path_of(page: str) -> Path:
    return DOCS.parent / "README.md" if page == "readme" else DOCS / f"{page}.md"


def blocks(path: Path, language: str) -> list[str]:
    """The text of a page's fenced blocks in a language, which is a pattern."""
    return re.findall(rf"^```{language}\n(.*?)^```", path.read_text("utf-8"), re.MULTILINE | re.DOTALL)


def _plain(text: str) -> str:
    """Without line breaks, bold type or the targets of links, and with one kind of minus sign."""
    text = re.sub(r"\[([^\]]*)\]\([^)]*\)", r"\1", text).replace("**", "").replace("\N{MINUS SIGN}", "-")
    return " ".join(text.split())


def missing_phrases(page: str) -> tuple[list[str], int]:
    """The phrases that the page should hold and does not, and how many were checked."""
    text = _plain(path_of(page).read_text("utf-8"))
    phrases = [_plain(phrase) for phrase in module_of(page).phrases()]
    # "5 km" must not pass for "25 km", nor "2.5" for "2.51".
    patterns = {phrase: rf"(?<!\d)(?<!\d[.,]){re.escape(phrase)}(?![.,]?\d)" for phrase in phrases}
    return [phrase for phrase in phrases if not re.search(patterns[phrase], text)], len(phrases)


def main(pages: list[str]) -> int:
    n_missing = 0
    for page in pages or pages_with_figures():
        missing, n_checked = missing_phrases(page)
        sys.stdout.write(f"{page}: {n_checked - len(missing)} of {n_checked} phrases hold\n")
        sys.stdout.writelines(f"  should say: {phrase}\n" for phrase in missing)
        sys.stdout.flush()
        n_missing += len(missing)
    return 1 if n_missing else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
