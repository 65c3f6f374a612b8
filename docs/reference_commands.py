"""The command reference as plain Markdown, from the commands' own help."""

from typing import Any

import typer.main

from spatialh2.cli.commands import app

HEAD = """# Command reference

<!-- Written by docs/make_reference.py. Edit the commands' help, not this page. -->

`spatialh2 COMMAND --help` shows the same. If your shell does not find `spatialh2`, write `python -m spatialh2`.
The exit status is 0 for an answer, 2 for bad input and 1 for anything else. Each command calls the
[Python function](api.md) of the same name, except that `entry` calls `market_entry`.
`example` calls `list_examples` or `copy_example`.
"""


def commands_page() -> str:
    page = HEAD
    group: Any = typer.main.get_command(app)
    for name, command in group.commands.items():
        arguments = [_argument(each) for each in command.params if each.param_type_name == "argument"]
        page += f"\n## {name}\n\n{' '.join(command.help.split())}\n\n`spatialh2 {' '.join([name, *arguments])}`\n\n"
        page += "| Argument or option | Default | Meaning |\n| --- | --- | --- |\n"
        page += "".join(map(_row, command.params))
    return page


def _argument(parameter: Any) -> str:
    return parameter.metavar or parameter.name.upper()


def _row(parameter: Any) -> str:
    if parameter.param_type_name == "argument":
        name = _argument(parameter)
    else:
        name = " / ".join([*parameter.opts, *parameter.secondary_opts])
        if parameter.metavar:
            name += f" {parameter.metavar}"
    default = parameter.show_default if isinstance(parameter.show_default, str) else parameter.default
    is_shown = default is not None and default is not False
    shown = default.as_posix() if hasattr(default, "as_posix") else default
    return f"| `{name}` | {f'`{shown}`' if is_shown else ''} | {' '.join((parameter.help or '').split())} |\n"
