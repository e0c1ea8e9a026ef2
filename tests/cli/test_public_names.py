"""The command line and the pages are faces on what any script can call."""

import ast
import importlib
from pathlib import Path

import pytest


def private_uses(source, face):
    """What some code takes from organswap's other packages, apart from their public names."""
    nodes = list(ast.walk(ast.parse(source)))
    packages = {}
    uses = []
    for node in nodes:
        if isinstance(node, ast.Import):
            for alias in node.names:
                packages[alias.asname or alias.name] = alias.name
        elif isinstance(node, ast.ImportFrom) and node.module == "organswap":
            for alias in node.names:
                packages[alias.asname or alias.name] = f"organswap.{alias.name}"
        elif isinstance(node, ast.ImportFrom):
            uses += [(node.module, alias.name) for alias in node.names]
    for node in nodes:
        if isinstance(node, ast.Attribute) and ast.unparse(node.value) in packages:
            uses.append((packages[ast.unparse(node.value)], node.attr))
    found = [
        f"{module}.{name}"
        for module, name in uses
        if module.startswith("organswap.") and not f"{module}.".startswith(f"{face}.")
        if name not in getattr(importlib.import_module(module), "__all__", ())
    ]
    return found + [ast.unparse(node) for node in nodes if _is_private_attribute(node)]


def _is_private_attribute(node):
    if not isinstance(node, ast.Attribute) or ast.unparse(node.value) == "self":
        return False
    return node.attr.startswith("_") and not node.attr.endswith("__") and node.attr != "_asdict"


@pytest.mark.parametrize("face", ["organswap.cli", "organswap.web"])
def test_a_face_uses_public_names_only(face):
    folder = Path(importlib.import_module(face).__file__).parent
    found = {
        str(file.relative_to(folder)): uses
        for file in folder.rglob("*.py")
        if (uses := private_uses(file.read_text("utf-8"), face))
    }
    assert not found


def test_each_way_to_a_private_name_is_found():
    source = """
from organswap.cli.output import say
from organswap.pool import Pool
from organswap.pool.wording import counted
from organswap import rules
import organswap.store.names as names
rules.why_not, rules.luck, names.check_name, workspace._writing
"""
    assert private_uses(source, "organswap.cli") == [
        "organswap.pool.wording.counted",
        "organswap.rules.luck",
        "organswap.store.names.check_name",
        "workspace._writing",
    ]
