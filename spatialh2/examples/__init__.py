"""The bundled cases."""

import re
import shutil
import tomllib
from pathlib import Path

from spatialh2.common.errors import InputError, listed, suggestion

_FOLDER = Path(__file__).parent
_CREDITS = "CREDITS.md"


def list_examples() -> dict[str, str]:
    """Each example's name, with its title."""
    return {path.stem: tomllib.loads(path.read_text("utf-8"))["name"] for path in sorted(_FOLDER.glob("*.toml"))}


def copy_example(name: str, folder: str | Path) -> Path:
    """Write an editable copy of an example and its data into `folder`. Returns the path of its TOML file."""
    if name not in list_examples():
        raise InputError(f"There is no example {name!r}. {suggestion(name, list_examples())}")
    source, folder = bundled(name), Path(folder)
    data = re.findall(r'^file = "(.+?)"', source.read_text("utf-8"), re.MULTILINE)
    names = [source.name, *dict.fromkeys(data), *[_CREDITS] * bool(data)]
    if changed := [each for each in names if _differs(folder / each, _FOLDER / each)]:
        raise InputError(f"{folder} already holds a different {listed(changed)}. Choose another folder.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for each in names:
            shutil.copyfile(_FOLDER / each, folder / each)
    except OSError as error:
        raise InputError(f"Cannot write to {folder} ({error.strerror}). Choose another folder.") from None
    return folder / source.name


def _differs(copy: Path, original: Path) -> bool:
    return copy.exists() and not (copy.is_file() and copy.read_bytes() == original.read_bytes())


def bundled(name: str) -> Path:
    return _FOLDER / f"{name}.toml"


def locate(case: str | Path) -> Path:
    """The file that a path or an example's name stands for. A file of that name comes first."""
    if Path(case).is_file():
        return Path(case)
    if str(case) in list_examples():
        return bundled(str(case))
    beside = [str(path) for path in Path(case).parent.glob("*.toml")]
    raise InputError(
        f"{str(case)!r} is neither a file nor an example. {suggestion(str(case), [*list_examples(), *beside])}"
    )
