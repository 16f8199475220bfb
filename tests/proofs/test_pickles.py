"""A pickle passes the checks of the call that makes its sampler, so its certificate holds."""

import copy
import pickle
from fractions import Fraction
from functools import cache

import pytest

import oascrypt
from oascrypt import Table

BUDGET = 2**-30
MODULE, SELF_ADJOINT = [[[3, 1], [0, 2]]], [[[900, 0], [5, 7]], [[5, -7], [800, 0]]]
MAKERS = {
    "table": lambda: oascrypt.gaussian(3.2, BUDGET),
    "sum": lambda: oascrypt.gaussian(2**12, BUDGET),
    "split": lambda: oascrypt.gaussian(3.2, 2**-90, stream_version=2),
    "smooth": lambda: oascrypt.gaussian(2**20, 2**-60, stream_version=2),
    "rounder": lambda: oascrypt.rounder(2, BUDGET),
    "range": lambda: oascrypt.rounder(s=(9, 20), tv_bound=BUDGET),
    "dense": lambda: oascrypt.lattice([[1, 1], [0, 2]], 20, BUDGET),
    "skew": lambda: oascrypt.lattice(covariance=[[64, 16], [16, 32]], tv_bound=BUDGET),
    "ring": lambda: oascrypt.ring_lattice(MODULE, 20, BUDGET),
    "ring skew": lambda: oascrypt.ring_lattice(covariance=SELF_ADJOINT, tv_bound=BUDGET),
    "uniform": lambda: oascrypt.uniform(17),
    "residues": lambda: oascrypt.uniform(moduli=[17, 19]),
    "weight": lambda: oascrypt.fixed_weight(8, 3),
}


@cache
def sampler_of(kind):
    return MAKERS[kind]()


def blank(cls):
    return cls.__new__(cls)


class Stored:
    """Pickles as an object of this class with this state."""

    def __init__(self, cls, state):
        self.reduced = blank, (cls,), state

    def __reduce__(self):
        return self.reduced


def load_with(kind, path, change):
    """Loads a pickle after one change: a new value, or a function of the old one."""
    sampler = sampler_of(kind)
    place = state = copy.deepcopy(sampler.__getstate__())
    *steps, last = (int(step) if step.isdigit() else step for step in path.split("."))
    for step in steps:
        place = place[step]
    place[last] = change(place[last]) if callable(change) else change
    return pickle.loads(pickle.dumps(Stored(type(sampler), state)))


@pytest.mark.parametrize("kind", MAKERS)
def test_an_unchanged_pickle_has_the_same_certificate_and_stream(kind):
    sampler, loaded = sampler_of(kind), load_with(kind, "version", lambda same: same)
    assert loaded.certificate == sampler.certificate
    assert loaded._design.digest == sampler._design.digest


@pytest.mark.parametrize(
    "make",
    [
        lambda: oascrypt.gaussian(2**256, 2**-512, center=-(2**8000)),
        lambda: oascrypt.gaussian(2**256, 2**-277),  # which has the most tables
        lambda: oascrypt.gaussian(2**256, tv_bound=0.5, center=2**8000, stream_version=2),
        lambda: oascrypt.gaussian(2**12, BUDGET, constant_time=False),
        lambda: oascrypt.Sampler(Table({0: 3, 2**8191: 9}), stream_version=2),
        lambda: oascrypt.Sampler(Table({0: 1, 5: 2}), constant_time=False),
    ],
)
def test_the_largest_and_oddest_tables_load(make):
    sampler = make()
    loaded = pickle.loads(pickle.dumps(sampler))
    assert (loaded.certificate, loaded.terms) == (sampler.certificate, sampler.terms)


@pytest.mark.parametrize("budget", [-1, Fraction(-1), 0, 1, Fraction(1, 2**10_000), [], "junk"])
@pytest.mark.parametrize("kind", MAKERS)
def test_a_budget_that_no_call_takes_is_refused(kind, budget):
    is_fixed = isinstance(sampler_of(kind), oascrypt.Sampler)
    with pytest.raises((ValueError, TypeError), match=r"tv_bound|unhashable"):
        load_with(kind, "certificate.budget" if is_fixed else "tv_bound", budget)


def first_entry(new):
    return lambda text: f"{new} {text.partition(' ')[2]}"


@pytest.mark.parametrize(
    ("kind", "path", "change", "cause"),
    [
        ("rounder", "tv_bound", Fraction(1, 2**257), r"at least 2\^-256"),
        ("rounder", "variances", (Fraction(1, 5),), "between 1/2"),
        ("rounder", "variances", (Fraction(2**97),), "between 1/2"),
        ("rounder", "variances", (Fraction(-4),), "positive"),
        ("rounder", "variances", (4, 9, 16), "one width, or a pair"),
        ("rounder", "variances", (), "one width, or a pair"),
        ("range", "s_squared", (400, 81), "the greater"),
        ("range", "s_squared", (1, 81), "between 1/2"),
        ("range", "relative_bound", -1, "relative_bound"),
        ("dense", "relative_bound", 2, "relative_bound"),
        ("dense", "square", -400, "positive"),
        ("dense", "from_s", "no", "True or False"),
        ("dense", "basis", first_entry("3/2"), "whole|integer"),
        ("dense", "basis", first_entry(f"{-(2**63):x}"), r"2\^63"),
        ("dense", "basis", first_entry("1/0"), "no matrix"),
        ("dense", "basis", first_entry("5ecre7"), "no matrix"),
        ("dense", "basis", "1 1 0\n2\n", "no matrix"),
        ("dense", "basis", "1 1\n0 2", "no matrix"),
        ("dense", "basis", "", "no matrix"),
        ("dense", "basis", None, "no matrix"),
        ("dense", "basis", "1 " * 4097 + "\n", "limit"),
        ("dense", "basis", "1\n2\n", "dependent"),
        ("skew", "shape", "1 1/4\n0 1/2\n", "symmetric"),
        ("skew", "shape", "1\n", "shape"),
        ("skew", "shape", "1 0\n0 -1\n", "positive definite"),
        ("skew", "from_s", True, "both"),
        ("ring", "basis", "3 1 0\n0 2 0\n", "power of two"),
        ("ring", "columns", 3, "no matrix"),
        ("ring", "columns", -1, "columns"),
        ("ring skew", "shape", "1 0\n0 1/8\n0 1/8\n1 0\n", "self-adjoint"),
        ("uniform", "high", 0, "empty"),
        ("residues", "moduli", (17,) * 2000, "limit"),
        ("weight", "n", 2**40, "at most"),
        ("weight", "weight", 9, "only 8 places"),
        ("table", "terms", (), "list of parts"),
        ("table", "terms", lambda terms: terms * 10**5, "list of parts"),
        ("table", "terms", lambda terms: ((2, terms[0][1]),), "multipliers"),
        ("table", "terms", ((1, {0: 1}),), "parts"),
        ("table", "terms", ((1, Table({0: 1})),), "support"),
        ("table", "certificate.support", (0, 1), "support"),
        ("table", "certificate.denominators", lambda z: (2 * z[0],), "denominators"),
        ("table", "certificate.table_errors", (), "errors"),
        ("table", "certificate.table_errors", (Fraction(-1),), "errors"),
        ("table", "certificate.table_errors", (0.0,), "errors"),
        ("table", "certificate.budget", Fraction(1, 2**128), "past its budget"),
        ("table", "certificate.target", None, "target"),
        ("table", "constant_time", "yes", "True or False"),
        ("sum", "terms", lambda terms: (terms[0], (0, terms[1][1])), "multipliers"),
        ("sum", "terms", lambda terms: terms[::-1], "multipliers"),
        ("sum", "terms", ((1, Table({0: 1, 2**8000: 1})),) * 200, "sum of tables"),
        ("sum", "terms", ((1, Table({0: 1, 1: 65370})),) * 200, "sum of tables"),
        ("sum", "certificate.smoothing_errors", (), "errors"),
        ("split", "parts.0.1.reserve", 1, "reserve"),
        ("split", "parts.0.1.reserve", 64, "reserve"),
        ("split", "parts.0.1.head_bytes", 10**10, "split table"),
        ("split", "parts.0.1.head_bytes", 1, "no head"),
        ("split", "parts.0.1.kind", "below", "parts"),
        ("split", "certificate.other_errors", (), "reserve"),
        ("split", "offset", 5, "offset"),
        ("smooth", "offset", lambda offset: offset + 1, "support"),
        ("smooth", "parts.1.1.whole", 10**9, "uniform bits"),
        ("smooth", "parts.1.1.pairs", 200, "uniform bits"),
        ("smooth", "parts.1.1.levels", 10**9, "uniform bits"),
    ],
    ids=lambda value: value[:24] if isinstance(value, str) else "_",
)
def test_a_field_that_no_call_gives_is_refused_with_its_cause(kind, path, change, cause):
    with pytest.raises((ValueError, TypeError), match=cause) as refusal:
        load_with(kind, path, change)
    assert "5ecre7" not in f"{refusal.value}{refusal.value.__context__}"


def test_a_table_is_checked_as_it_is_loaded():
    table = Table({0: 1, 1: 3})
    table._numerators[0] = -1
    with pytest.raises(ValueError, match="numerator"):
        pickle.loads(pickle.dumps(table))
