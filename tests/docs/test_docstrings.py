"""``help()`` is enough: whatever is public has typed, documented parameters and a stated result."""

import dataclasses
import inspect
import pkgutil
import re
from functools import cached_property
from importlib import import_module

import pytest
from docstring_parser.google import DEFAULT_SECTIONS, GoogleParser, Section, SectionType

import organswap
from tests.docs.examples import ROOT

REFERENCE = ROOT / "docs" / "reference"
MODULES = sorted(f"organswap.{page.stem}" for page in REFERENCE.glob("*.rst"))
PARSER = GoogleParser([*DEFAULT_SECTIONS, Section("Keyword Args", "param", SectionType.MULTIPLE)])


def is_ours(thing):
    return str(getattr(thing, "__module__", "")).startswith("organswap.")


def faults_of(name, thing):
    """What the docstrings of a function, or of a class and its members, leave out."""
    if inspect.isclass(thing):
        yield from _class_faults(name, thing)
    elif callable(thing):
        yield from _function_faults(name, thing)


def _class_faults(name, kind):
    # A dataclass or named tuple with no docstring is given its signature as one.
    if not kind.__doc__ or kind.__doc__.startswith(f"{kind.__name__}("):
        yield f"{name} has no docstring"
    is_record = dataclasses.is_dataclass(kind) or issubclass(kind, tuple)
    if is_record or is_ours(kind.__init__):
        texts = [each.__doc__ for each in (kind.__init__, *kind.__mro__) if is_ours(each)]
        yield from _parameter_faults(name, inspect.signature(kind), _documented(*texts))
    for member_name in (each for each in dir(kind) if not each.startswith("_")):
        member = getattr(kind, member_name, None)
        if isinstance(member, property | cached_property):
            if not inspect.getdoc(member):
                yield f"{name}.{member_name} has no docstring"
        elif inspect.isroutine(member) and is_ours(member):
            yield from _function_faults(f"{name}.{member_name}", member)


def _function_faults(name, function):
    text, signature = inspect.getdoc(function), inspect.signature(function)
    if not text:
        yield f"{name} has no docstring"
        return
    documented = _documented(text)
    yield from _parameter_faults(name, signature, documented | _forwarded(text))
    for stranger in sorted(documented - signature.parameters.keys()):
        yield f"{name} documents {stranger}, which it does not take"
    # The summary of a method that takes nothing says what it gives.
    gives = signature.return_annotation not in (None, "None", "NoReturn")
    if gives and documented and not PARSER.parse(text).returns:
        yield f"{name} does not say what it returns"


def _parameter_faults(name, signature, documented):
    for each in signature.parameters.values():
        if each.kind is each.VAR_KEYWORD:
            if f"**{each.name}" not in documented:
                yield f"{name} hides parameters behind {each}"
        elif each.name == "self" or each.name.startswith("_"):
            continue
        elif each.name not in documented:
            yield f"{name} does not document {each.name}"
        elif each.annotation is each.empty:
            yield f"{name} gives {each.name} no type"


def _documented(*texts):
    entries = [entry for text in texts for entry in PARSER.parse(text or "").params]
    names = [name for entry in entries for name in entry.arg_name.split(",")]
    return {name.strip(" *") for name in names if "**" not in name}


def _forwarded(text):
    """A ``**`` parameter, if it names the public function that documents its keywords."""
    found = set()
    for entry in PARSER.parse(text).params:
        named = re.search(r"keywords\s+of\s+``([\w.]+)\.(\w+)``", entry.description)
        if named and named[1] in MODULES and named[2] in import_module(named[1]).__all__:
            found.add(entry.arg_name)
    return {name for name in found if name.startswith("**")}


@pytest.mark.parametrize("module_name", MODULES)
def test_public_names_are_documented(module_name):
    module = import_module(module_name)
    faults = [fault for name in module.__all__ for fault in faults_of(name, getattr(module, name))]
    assert not faults, "\n".join(faults)


def test_every_public_package_has_a_page_of_reference():
    packages = [each.name for each in pkgutil.iter_modules(organswap.__path__, "organswap.")]
    assert {name for name in packages if hasattr(import_module(name), "__all__")} <= set(MODULES)


def test_each_kind_of_omission_is_found():
    def careless(told: int, untold: int, untyped, **options: int) -> int:
        """Do something.

        Args:
            told: A number.
            untyped: Anything.
            gone: No longer taken.
            **options: The keywords of ``organswap.pool.nothing_public``.
        """

    assert list(faults_of("f", careless)) == [
        "f does not document untold",
        "f gives untyped no type",
        "f hides parameters behind **options: int",
        "f documents gone, which it does not take",
        "f does not say what it returns",
    ]
