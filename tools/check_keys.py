"""Finds the key of every check in the source. A * stands for a part that is only known at run time."""

import ast
from pathlib import Path

import sexdyn_core
from sexdyn_app.analyses import ANALYSES

SECTIONS = {analysis.module_name: name for name, analysis in ANALYSES.items()} | {"data": "file"}


def _key(node: ast.expr, constants: dict[str, ast.expr]) -> str | None:
    """None for a key that is passed on from elsewhere."""
    if isinstance(node, ast.Name) and node.id in constants:
        node = constants[node.id]
    if isinstance(node, ast.JoinedStr):
        return "".join(str(part.value) if isinstance(part, ast.Constant) else "*" for part in node.values)
    return str(node.value) if isinstance(node, ast.Constant) else None


def by_section() -> dict[str, list[str]]:
    """Under the analysis whose code makes them; "file" for the reader's, and "shared" for the rest."""
    home, found = Path(sexdyn_core.__file__).parent, dict[str, set[str]]()
    trees = {file: ast.parse(file.read_text(encoding="utf-8")) for file in sorted(home.rglob("*.py"))}
    assigned = (node for tree in trees.values() for node in tree.body if isinstance(node, ast.Assign))
    constants = {ast.unparse(node.targets[0]): node.value for node in assigned}
    for file, tree in trees.items():
        for node in ast.walk(tree):
            if not (isinstance(node, ast.Call) and ast.unparse(node.func) in ("Check", "Doubt")):
                continue
            if node.args and (key := _key(node.args[0], constants)):
                found.setdefault(SECTIONS.get(file.relative_to(home).parts[0], "shared"), set()).add(key)
    return {section: sorted(found[section]) for section in (*SECTIONS.values(), "shared") if section in found}
