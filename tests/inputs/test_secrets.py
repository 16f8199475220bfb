"""No error or warning shows a secret, in whichever argument of whichever call it is passed.

To add a sampler, give its factory a line in FUNCTIONS, and its methods one in METHODS.
"""

import inspect
import re
import warnings
from copy import deepcopy
from decimal import Decimal
from fractions import Fraction
from functools import partial
from types import MethodWrapperType

import numpy as np
import pytest

import oascrypt
from oascrypt import ddg, targets

MARK = "73915"  # in the digits of every secret
SEED = bytes.fromhex("7391573915") + b"73915" * 4
WHOLE = 739157391573915739157391573915739157391
SECRETS = {
    "seed": SEED,
    "seed as a bytearray": bytearray(SEED),
    "seed in hexadecimal": SEED.hex() + "f",
    "seed as an int": WHOLE,
    "short seed": 73915739157391,
    "negative centre": -739157,
    "centre": 739157.5,
    "negative float": -73915.25,
    "float32": np.float32(739157400000),
    "width": 1.7391573915,
    "fraction": Fraction(-739157, 3),
    "decimal": Decimal("-73915.7"),
    "text": "-73915.7",
    "centres": [739157.5, -73915.25],
    "whole centres": (739157, 73915739157),
    "signed centres": np.array([739157, -739157]),
    "basis": [[739157, 1], [-73915, 739157]],
    "ring basis": [[[739157, -73915]]],
    "covariance": np.array([[73915.5, 1], [2, 739157.5]]),
}
SIGNS = (MARK, "7.3915", "73.915", f"{WHOLE:x}"[:8], f"{WHOLE - 1}"[-9:])

BUDGET = {"tv_bound": 2**-10}
BASIS = [[1, 1], [0, 2]]
TABLE = oascrypt.Table({0: 1, 1: 3})

# The arguments of a call that succeeds. Each parameter in turn is then given each secret.
FUNCTIONS = {
    oascrypt.gaussian: {"sigma": 1, **BUDGET},
    oascrypt.discrete: {"target": [1, 3]},
    oascrypt.uniform: {"low": 7},
    oascrypt.fixed_weight: {"n": 4, "weight": 2},
    oascrypt.rounder: {"sigma": 2, **BUDGET},
    oascrypt.lattice: {"basis": BASIS, "sigma": 20, **BUDGET},
    oascrypt.ring_lattice: {"basis": [[[2, 1]]], "sigma": 20, **BUDGET},
    oascrypt.rejection: {"sigma": 1100, "norm_bound": 100, **BUDGET},
    oascrypt.gadget: {"trapdoor": [[1, 0]], "left": [[2]], "modulus": 3, "sigma": 99, **BUDGET},
    oascrypt.check: {"samples": [0, 1, 1], "sigma": 1},
    oascrypt.recover_table: {"draw": abs, "bits": 2},
    oascrypt.approximate: {"target": [1, 3], "precision": 4},
    oascrypt.Sampler: {"table": TABLE},
    oascrypt.Table: {"numerators": {0: 1}},
    targets.Benford: {},
    targets.BetaBinomial: {"n": 2, "alpha": 1, "beta": 1},
    targets.Binomial: {"n": 2, "p": 0.5},
    targets.Boltzmann: {"rate": 1, "n": 2},
    targets.CenteredBinomial: {"eta": 2},
    targets.Gaussian: {"sigma": 1},
    targets.HalfGaussian: {"sigma": 1},
    targets.Hypergeometric: {"population": 5, "successes": 2, "draws": 2},
    targets.RoundedGaussian: {"sigma": 1},
    targets.TruncatedGaussian: {"sigma": 1, "limit": 3},
    ddg.exact_precision: {"target": [1, 3]},
    ddg.expected_bits: {"table": TABLE},
    ddg.probability_matrix: {"table": TABLE},
}
# Parameters that take the place of another, which is then left out.
INSTEAD = {
    "s": "sigma",
    "variance": "sigma",
    "covariance": "sigma",
    "moduli": "low",
    "target": "sigma",
    "denominator": "precision",
    "bound": "precision",
}

Z = np.array([5, -3])
# For the object that each call makes: values for its methods' parameters. Data is made to fit.
METHODS = {
    "gaussian": (oascrypt.gaussian, {}, {"size": 2}),
    "tree": (oascrypt.gaussian, {"constant_time": False}, {"size": 2}),
    "into out": (oascrypt.gaussian, {}, {"out": np.zeros(2, np.int64)}),
    "uniform": (oascrypt.uniform, {}, {"size": 2}),
    "moduli": (oascrypt.uniform, {"low": None, "moduli": [5, 7]}, {"size": 2}),
    "fixed_weight": (oascrypt.fixed_weight, {}, {"size": 2}),
    "rounder": (oascrypt.rounder, {}, {"center": 1}),
    "ranged rounder": (oascrypt.rounder, {"sigma": (2, 3)}, {"center": 0.5, "sigma": 2.5}),
    "lattice": (oascrypt.lattice, {}, {"center": Z, "key": bytes(32)}),
    "many centres": (oascrypt.lattice, {}, {"center": np.zeros((3, 2), int), "key": bytes(32)}),
    "ring": (oascrypt.ring_lattice, {}, {"center": Z[None], "key": bytes(32)}),
    "rejection": (oascrypt.rejection, {}, {"z": Z, "v": Z}),
    "gadget": (oascrypt.gadget, {}, {"syndrome": [1], "key": bytes(32)}),
    "table": (oascrypt.Table, {}, {"target": [1, 1]}),
}
COMMON = {"n": 1, "seed": 1}


def told(call, arguments, keywords):
    """All the text of a call's warnings, of its error, and of the errors behind that."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            call(*arguments, **keywords)
            errors = []
        except (ValueError, TypeError, MemoryError, OSError) as error:
            errors = [error]
    for error in errors:  # which grows as causes are found
        errors += filter(None, {error.__cause__, error.__context__})
    return [f"{said} {said!r}" for said in (*errors, *(warning.message for warning in caught))]


def leaks(call, good):
    parameters = inspect.signature(call).parameters
    good = {name: value for name, value in good.items() if name in parameters}
    call(**good)
    for name in parameters:
        others = {key: good[key] for key in good if key not in (name, INSTEAD.get(name))}
        for kind, secret in deepcopy(SECRETS).items():  # as `out`, one is overwritten
            texts = told(call, (), {**others, name: secret})
            if call is oascrypt.gaussian and name == "tv_bound":  # where Sage takes the centre
                texts += told(call, (good["sigma"], secret), {})
            for text in texts:
                if any(sign in text for sign in SIGNS):
                    yield f"{call.__name__}, with the {kind} as {name}: {text[:60]}"


def methods_of(made):
    def call(center, sigma=None):  # the binding's own has no signature
        return made(center, sigma)

    names = (name for name in dir(made) if name[0] != "_" or name == "__call__")
    methods = [getattr(made, name) for name in names if callable(getattr(type(made), name, None))]
    named = [method for method in methods if not isinstance(method, MethodWrapperType)]
    return [*named, call] if isinstance(made, oascrypt.Rounder) else named


@pytest.mark.parametrize("function", FUNCTIONS, ids=lambda function: function.__name__)
def test_no_function_shows_a_secret(function):
    assert list(leaks(function, FUNCTIONS[function])) == []


@pytest.mark.parametrize("name", METHODS)
def test_no_method_shows_a_secret(name):
    factory, options, good = METHODS[name]
    made = factory(**FUNCTIONS[factory] | options)
    good = COMMON | good | {"data": bytes(getattr(made, "block_bytes", 0) or 8)}
    methods = methods_of(made) + (methods_of(made.certificate) if name == "gaussian" else [])
    assert [leak for method in methods for leak in leaks(method, good)] == []


def test_no_option_of_read_table_shows_a_secret(tmp_path):
    def read(**options):
        return oascrypt.read_table(tmp_path / "table.txt", **options)

    (tmp_path / "table.txt").write_text("1\n2\n1\n")
    read.__signature__ = inspect.signature(partial(oascrypt.read_table, "the path"))
    assert list(leaks(read, {"form": "numerators"})) == []


def test_every_sampler_and_target_is_swept():
    public = [getattr(oascrypt, name) for name in oascrypt.__all__]
    functions = {f for f in public if inspect.isfunction(f) and "seed" in f.__annotations__}
    assert functions <= {factory for factory, _, _ in METHODS.values()} | {oascrypt.discrete}
    assert functions | {getattr(targets, name) for name in targets.__all__} <= set(FUNCTIONS)


def test_the_sweep_sees_a_secret_in_a_message_a_hidden_cause_or_a_warning():
    def careless(message=None, cause=None, warning=None):
        if warning is not None:
            warnings.warn(f"{warning}", stacklevel=1)
        if message is not None:
            raise ValueError(f"got {message}")
        if cause is not None:
            try:
                raise TypeError(cause)
            except TypeError:
                raise ValueError("bad") from None

    assert len(list(leaks(careless, {}))) == 3 * len(SECRETS)


@pytest.mark.parametrize(
    ("call", "shown"),
    [
        (lambda: oascrypt.gaussian(3, 2 ^ -90), "got -92. In Python 2^-90 is XOR"),
        (lambda: oascrypt.gaussian(3, tv_bound=2**-600), "got 2^-600."),
        (lambda: oascrypt.gaussian(3, tv_bound=1e-300), "got 1e-300."),
        (lambda: oascrypt.gaussian(3, tv_bound=1e30), "got 1e30."),
        (lambda: oascrypt.gaussian(-(2**100)), "got -2^100."),
        (lambda: oascrypt.gaussian("3,2"), "got '3,2'."),
        (lambda: oascrypt.rounder(0.49), "got 0.49."),
        (lambda: oascrypt.rounder(Fraction(1, 3)), "got 1/3."),
        (lambda: oascrypt.uniform(5).sample(2, modulus=WHOLE), "from 0 to about 2^129."),
        (lambda: oascrypt.rounder((2.3, "sqrt(7)"), 2**-10)(0, 9), "between 2.3 and sqrt(7),"),
    ],
)
def test_a_plain_number_is_still_shown_and_as_it_was_written(call, shown):
    with pytest.raises(ValueError, match=re.escape(shown)):
        call()
