"""Refuse the ways of packing a statement that ruff has no rule for.

Run it as `python .ci/check_plain_code.py FOLDER_OR_FILE ...`.
"""

import ast
import sys
from collections.abc import Iterator
from pathlib import Path

_SEQUENCES = (ast.List, ast.Tuple, ast.JoinedStr, ast.ListComp)


def packed_statements(source: str) -> Iterator[tuple[int, str]]:
    """The line of each packed statement, with what to write in its place."""
    nodes = list(ast.walk(ast.parse(source)))
    conditions = [condition for node in nodes for condition in _conditions(node)]
    for node in nodes:
        if isinstance(node, ast.Assign) and _is_parallel(node):
            yield node.lineno, "parallel assignment: give each name its own statement"
        elif isinstance(node, ast.BinOp) and _repeats_by_a_truth_value(node):
            yield node.lineno, "text or list times a boolean: use `if`"
        elif isinstance(node, ast.NamedExpr) and node not in conditions:
            yield node.lineno, "`:=` inside an expression: assign the name first"
        elif isinstance(node, ast.IfExp) and _holds_another_choice(node):
            yield node.lineno, "one conditional expression in another: use `if` and `elif`"


def _conditions(node: ast.AST) -> list[ast.expr]:
    """The places where `:=` reads well: as the whole condition."""
    if isinstance(node, ast.If | ast.While):
        return [node.test]
    if isinstance(node, ast.comprehension):
        return node.ifs
    return []


def _is_parallel(node: ast.Assign) -> bool:
    return isinstance(node.targets[0], ast.Tuple) and isinstance(node.value, ast.Tuple)


def _repeats_by_a_truth_value(node: ast.BinOp) -> bool:
    sides = (node.left, node.right)
    return isinstance(node.op, ast.Mult) and any(map(_is_sequence, sides)) and any(map(_is_truth_value, sides))


def _is_sequence(node: ast.expr) -> bool:
    is_text = isinstance(node, ast.Constant) and isinstance(node.value, str)
    return is_text or isinstance(node, _SEQUENCES)


def _is_truth_value(node: ast.expr) -> bool:
    if isinstance(node, ast.Call):
        return ast.unparse(node.func) in ("bool", "any", "all", "isinstance")
    if isinstance(node, ast.UnaryOp):
        return isinstance(node.op, ast.Not)
    return isinstance(node, ast.Compare | ast.BoolOp)


def _holds_another_choice(node: ast.IfExp) -> bool:
    return any(isinstance(inner, ast.IfExp) for inner in ast.walk(node) if inner is not node)


def main(places: list[str]) -> int:
    """Print each finding. The exit status is 1 if there is any."""
    findings = []
    for place in map(Path, places):
        files = sorted(place.rglob("*.py")) if place.is_dir() else [place]
        for file in files:
            for line, advice in sorted(packed_statements(file.read_text("utf-8"))):
                findings.append(f"{file}:{line}: {advice}\n")
    sys.stdout.writelines(findings)
    return 1 if findings else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
