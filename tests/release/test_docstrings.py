"""help() explains every public call, in NumPy's style, with an example that runs."""

import dataclasses
import doctest
import inspect
import pydoc
import re

import numpy as np
import pytest

import oascrypt
from oascrypt import ddg, kat, targets


def is_made_by_a_function(thing):
    """Such a class takes no arguments, and the function that makes it has the example."""
    return inspect.isclass(thing) and (issubclass(thing, Exception) or not parameters(thing))


def parameters(call):
    return [name for name in inspect.signature(call).parameters if name != "self"]


def public_calls():
    """By name. A method that several samplers inherit is listed once."""
    found = {}
    for module in (oascrypt, ddg, kat, targets):
        for name in module.__all__:
            thing = getattr(module, name)
            if callable(thing) and not is_made_by_a_function(thing):
                found[thing] = name
            if inspect.isclass(thing) and not issubclass(thing, Exception):
                for member, method in inspect.getmembers(thing, inspect.isroutine):
                    if member[0] != "_":
                        found.setdefault(method, f"{name}.{member}")
    return {name: call for call, name in found.items()}


CALLS = public_calls()


def section(call, title):
    pattern = rf"^{title}\n-+\n(.*?)(?=^\w[\w ]*\n---|\Z)"
    found = re.search(pattern, inspect.getdoc(call), re.MULTILINE | re.DOTALL)
    return found[1] if found else ""


@pytest.mark.parametrize("name", CALLS)
def test_a_docstring_gives_every_parameter_the_result_and_the_errors(name):
    call = CALLS[name]
    heads = re.findall(r"^(\S.*?) :", section(call, "Parameters"), re.MULTILINE)
    assert sorted(re.findall(r"\w+", " ".join(heads))) == sorted(parameters(call))
    assert inspect.isclass(call) or section(call, "Returns")
    is_record = dataclasses.is_dataclass(call) and call.__module__ != targets.__name__
    cannot_fail = is_record or not parameters(call) or call is ddg.build_tree
    assert cannot_fail or section(call, "Raises")


@pytest.mark.parametrize("name", CALLS)
def test_a_signature_can_be_read(name):
    shown = str(inspect.signature(CALLS[name]))
    assert not re.search(r"oascrypt\._|typing\.|collections\.|numpy\._|e-39", shown)


@pytest.mark.parametrize("name", ["oascrypt", *CALLS])
def test_the_example_of_a_docstring_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = section(CALLS.get(name, oascrypt), "Examples")
    names = {"np": np, "oascrypt": oascrypt}
    failed, attempted = doctest.DocTestRunner().run(
        doctest.DocTestParser().get_doctest(text, names, name, None, 0)
    )
    assert failed == 0 < attempted


def test_help_on_the_package_lists_every_function():
    opening = pydoc.plain(pydoc.render_doc(oascrypt)).partition("PACKAGE CONTENTS")[0]
    functions = {name for name in oascrypt.__all__ if inspect.isfunction(getattr(oascrypt, name))}
    assert functions - set(re.findall(r"\w+", opening)) == {"available_kernels"}


def test_every_public_class_and_property_is_described():
    classes = filter(inspect.isclass, map(vars(oascrypt).get, oascrypt.__all__))
    for cls in classes:
        assert cls.__doc__
        for name, member in inspect.getmembers(cls, lambda member: isinstance(member, property)):
            assert name[0] == "_" or member.__doc__, (cls, name)
