"""The bundled cases."""

import re
import shutil
import tomllib
from pathlib import Path

from spatialh2.common.errors import InputError, listed, suggestion

_FOLDER = Path(__file__).parent
_CREDITS = "CREDITS.md"
_DATA_FILE = re.compile(r'^file = "(.+?)"', re.MULTILINE)


def list_examples() -> dict[str, str]:
    """List the bundled examples. Any function that takes a settings file takes one of their names too.

    Returns
    -------
    dict of str to str
        Each example's title, by its name.

    Examples
    --------
    >>> "norcal-rice" in spatialh2.list_examples()
    True
    """
    titles = {}
    for path in sorted(_FOLDER.glob("*.toml")):
        titles[path.stem] = tomllib.loads(path.read_text("utf-8"))["name"]
    return titles


def copy_example(name: str, folder: str | Path) -> Path:
    """Write an editable, commented copy of an example, with its data.

    Parameters
    ----------
    name : str
        One of the names that `list_examples` gives.
    folder : str or Path
        It is made if need be.

    Returns
    -------
    Path
        The copy's TOML file.

    Raises
    ------
    InputError
        If there is no such example, the folder cannot be written to, or it holds other files of the same names.

    Examples
    --------
    >>> spatialh2.copy_example("lutak", "my-case").name
    'lutak.toml'
    """
    if name not in list_examples():
        raise InputError(f"There is no example {name!r}. {suggestion(name, list_examples())}")
    source = bundled(name)
    folder = Path(folder)
    data_files = _DATA_FILE.findall(source.read_text("utf-8"))
    files = [source.name, *dict.fromkeys(data_files)]
    if data_files:
        files.append(_CREDITS)

    changed = [file for file in files if _differs(folder / file, _FOLDER / file)]
    if changed:
        raise InputError(f"{folder} already holds a different {listed(changed)}. Choose another folder.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for file in files:
            shutil.copyfile(_FOLDER / file, folder / file)
    except OSError as error:
        raise InputError(f"Cannot write to {folder} ({error.strerror}). Choose another folder.") from None
    return folder / source.name


def _differs(copy: Path, original: Path) -> bool:
    if not copy.exists():
        return False
    return not copy.is_file() or copy.read_bytes() != original.read_bytes()


def bundled(name: str) -> Path:
    """The TOML file of an example."""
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
