"""The public names, parameters and flags of the organswap that is importable.

As a script it prints them, which is how a release's file here is made:
``python tests/releases/surface.py > tests/releases/VERSION.txt``.
"""

import inspect
import pkgutil
from importlib import import_module

import typer

import organswap
from organswap.cli import app

# Besides the packages, these modules are public.
MODULES = ["organswap.policy.next_run", "organswap.pool.rules"]


def surface():
    """Each public thing by its full name, with the parameters or flags that it takes."""
    packages = [each.name for each in pkgutil.iter_modules(organswap.__path__, "organswap.")]
    found = {}
    for module in map(import_module, [*packages, *MODULES]):
        for name in getattr(module, "__all__", ()):
            found |= _described(f"{module.__name__}.{name}", getattr(module, name))
    return found | _commands("organswap", typer.main.get_command(app._program([])))


def _described(name, thing):
    found = {name: _parameters(thing)}
    if inspect.isclass(thing) and not issubclass(thing, Exception):
        for member in dir(thing):
            value = getattr(thing, member, None)
            if member.startswith("_"):
                continue
            if inspect.isroutine(value):
                found[f"{name}.{member}"] = _parameters(value)
            else:
                found[f"{name}.{member}"] = []
        found |= {f"{name}.{field}": [] for field in getattr(thing, "__dataclass_fields__", ())}
    return {key: value for key, value in found.items() if "._" not in key}


def _parameters(thing):
    """Their names in order. One that must be given by name starts with a star."""
    try:
        parameters = inspect.signature(thing).parameters.values()
    except (TypeError, ValueError):
        return []
    return [
        "*" * (each.kind is each.KEYWORD_ONLY) + each.name
        for each in parameters
        if each.name != "self"
        and not each.name.startswith("_")
        and each.kind not in (each.VAR_KEYWORD, each.VAR_POSITIONAL)
    ]


def _commands(name, command):
    flags = [flag for each in command.params for flag in (*each.opts, *each.secondary_opts)]
    found = {name: ["*" + flag for flag in flags if flag.startswith("-")]}
    for word, inner in getattr(command, "commands", {}).items():
        found |= _commands(f"{name}/{word}", inner)
    return found


if __name__ == "__main__":
    for name, parameters in sorted(surface().items()):
        print(name, *parameters)
