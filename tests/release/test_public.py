"""What a release promises: its names, its flags, and what users stored with it."""

import ast
import dataclasses
import inspect
import json
import pickle
import re
import subprocess
import sys
from pathlib import Path

import model
import pytest

import oascrypt
from oascrypt import ddg, kat, targets

TESTS, PACKAGE = Path(__file__).parents[1], Path(oascrypt.__file__).parent
FLOORS = [
    *(
        "_version",
        "_constants",
        "_host",
        "_exact",
        "_arrays",
        "_targets",
        "_tables",
        "_plans",
        "_encode",
        "_run",
        "_samplers",
    ),
    *("_readers", "_writers", "_check", "_kinds", "_kat", "_cli"),
]
REPORTS = sorted(TESTS.glob("stored/reports_*.json"))
COMMANDS = ["sample", "design", "audit", "export", "kat verify", "kat generate", "timing", "check"]


def signature(function):
    parameters = inspect.signature(function).parameters.values()
    bare = [p.replace(annotation=p.empty) for p in parameters if p.name != "self"]
    return str(inspect.Signature(bare))


def surface():
    for module in (oascrypt, ddg, kat, targets):
        for name in sorted(name for name in dir(module) if name[0] != "_"):
            thing, path = getattr(module, name), f"{module.__name__}.{name}"
            if inspect.ismodule(thing) or thing in (kat.Mismatch, oascrypt.NormBoundError):
                yield path
                continue
            yield path + signature(thing)
            if inspect.isclass(thing):
                fields = dataclasses.fields(thing) if dataclasses.is_dataclass(thing) else ()
                for member in sorted({*dir(thing), *(field.name for field in fields)}):
                    method = getattr(thing, member, None)
                    if member[0] != "_":
                        yield f"{path}.{member}{signature(method) if callable(method) else ''}"


def flags(cli, capfd):
    for command in COMMANDS:
        with pytest.raises(SystemExit):
            cli(f"{command} --help")
        usage = capfd.readouterr().out.partition("\n\n")[0]
        yield " ".join(
            [f"oascrypt {command}:", *sorted(re.findall(r"(?<![\w-])--?[a-z][\w-]*", usage))]
        )


def test_the_public_names_signatures_and_flags_are_the_released_ones(cli, capfd):
    """Lines may be added to that file, and keywords to a line. Nothing may leave it."""
    assert [*surface(), *flags(cli, capfd)] == (
        TESTS / "stored/public.txt"
    ).read_text().splitlines()


def test_a_pickle_of_version_1_means_what_it_meant():
    data = (TESTS / "stored/version1.pickle").read_bytes()
    alias, tree, table, target, certificate = pickle.loads(data)
    assert b"oascrypt._" not in data
    assert (table.numerators, target) == ({1: 3, 2: 7}, targets.Gaussian(3.2, 0.5))
    assert certificate == alias.certificate == oascrypt.gaussian(1, 2**-20).certificate
    terms = model.plain(alias)
    for sampler, constant_time in ((alias, True), (tree, False)):  # each had drawn 70, with seed 1
        expected, _ = model.stream_samples(
            terms, model.key_of(1, terms, constant_time), 99, constant_time
        )
        assert sampler.sample(29).tolist() == expected[70:]
    third_child = model.stream_samples(terms, model.key_of(1, terms, spawn=[2]), 9)[0]
    assert alias.spawn(1)[0].sample(9).tolist() == third_child


def test_functions_and_errors_pickled_by_the_first_release_load_in_a_new_process():
    path = TESTS / "stored/version1_names.pickle"
    subprocess.run(
        [sys.executable, "-c", f"import pickle; pickle.loads({path.read_bytes()})"], check=True
    )
    make, *functions, mismatch, refusal, matrix, spawn, pmf = pickle.loads(path.read_bytes())
    assert make().terms == oascrypt.gaussian(1, 2**-20).terms
    assert functions == [
        *(oascrypt.discrete, oascrypt.approximate, oascrypt.available_kernels),
        *(ddg.exact_precision, kat.verify),
    ]
    assert (type(mismatch), isinstance(refusal, ValueError)) == (kat.Mismatch, True)
    assert matrix == ddg.probability_matrix(oascrypt.Table({0: 1, 1: 3}))
    assert (spawn, pmf) == (oascrypt.Sampler.spawn, oascrypt.Table.pmf)


def added_in_1_1():
    """One of each kind of sampler, with a way to draw from it."""
    return [
        (oascrypt.gaussian(2**20, 2**-60, seed=1, stream_version=2), lambda s: s.sample(70)),
        (oascrypt.rounder("sqrt(2)", 2**-30, seed=1), lambda s: s.round([0.3] * 70)),
        (oascrypt.rounder((1.5, 3), relative_bound=2**-50, seed=1), lambda s: s.round(0, [2] * 70)),
        (oascrypt.lattice([[1, 1], [0, 2]], 20, 2**-30, seed=1), lambda s: s.sample(35)),
        (oascrypt.uniform(-5, 12289, seed=1), lambda s: s.sample(70)),
        (oascrypt.fixed_weight(35, {1: 9, -1: 8}, seed=1), lambda s: s.sample(2)),
    ]


def added_in_1_2():
    module, shape = [[[3, 1], [0, 2]]], [[[900, 0], [5, 7]], [[5, -7], [800, 0]]]
    pairs = [[30, -4]] * 70, [[3, 1]] * 70
    return [
        (oascrypt.rounder(s=(9, 20), tv_bound=2**-30, seed=1), lambda s: s.round(0, [5] * 70)),
        (oascrypt.lattice(None, None, 2**-30, covariance=[[30]], seed=1), lambda s: s.sample(70)),
        (
            oascrypt.ring_lattice(module, 20, 2**-30, relative_bound=2**-20, seed=1),
            lambda s: s.sample(35),
        ),
        (
            oascrypt.ring_lattice(None, None, 2**-30, covariance=shape, seed=1),
            lambda s: s.sample(35),
        ),
        (oascrypt.uniform(moduli=[17, 2**61 - 1], seed=1), lambda s: s.sample(70)),
        (oascrypt.uniform(2**200, seed=1), lambda s: s.sample(70, dtype=object)),
        (oascrypt.rejection(60, 5, seed=1), lambda s: s.accept(*pairs, axis=1)),
        (
            oascrypt.rejection(None, 5, s=20, bimodal=True, repetitions=3, seed=1),
            lambda s: s.accept(*pairs, axis=1),
        ),
    ]


def added_in_1_3():
    z, v = [[[30, -4]] * 70, [[900]] * 70], [[[3, 1]] * 70, [[20]] * 70]
    truncated = targets.TruncatedGaussian(s=8, limit=9, center=0.5)
    return [
        (oascrypt.uniform(-5, 3**200, seed=1), lambda s: s.sample(70, dtype=object)),
        (oascrypt.discrete(truncated, 2**-30, seed=1), lambda s: s.sample(70)),
        (oascrypt.rejection([60, 700], [5, 20], seed=1), lambda s: s.accept(z, v, axis=1)),
        (oascrypt.rejection(9, 5, leak_sign=True, seed=1), lambda s: s.accept(z[0], v[0], axis=1)),
    ]


def values_of_1_3():
    total = oascrypt.loss((oascrypt.uniform(3), 2**40), (oascrypt.gaussian(1, 2**-50), "7/2"))
    return targets.TruncatedGaussian("sqrt(10)", 9, 0.5), total


def test_the_pickled_values_of_release_1_3_mean_what_they_meant():
    stored = pickle.loads((TESTS / "stored/values_1_3.pickle").read_bytes())
    target, total = values_of_1_3()
    assert (stored[0], stored[1].advantage) == (target, total.advantage)


@pytest.mark.parametrize(
    ("release", "samplers"), [("1_1", added_in_1_1), ("1_2", added_in_1_2), ("1_3", added_in_1_3)]
)
def test_the_pickles_of_a_release_go_on_where_they_stopped(release, samplers):
    data = (TESTS / f"stored/release_{release}.pickle").read_bytes()
    assert b"oascrypt._" not in data
    for stored, (fresh, draw) in zip(pickle.loads(data), samplers(), strict=True):
        draw(fresh), fresh.spawn(2)  # as each had done before it was stored
        assert (type(stored), stored.certificate) == (type(fresh), fresh.certificate)
        assert draw(stored).tolist() == draw(fresh).tolist()
        assert draw(stored.spawn(1)[0]).tolist() == draw(fresh.spawn(1)[0]).tolist()
        with pytest.raises(ValueError, match="Upgrade"):
            fresh.__setstate__(fresh.__getstate__() | {"version": 3})


@pytest.mark.parametrize(
    "stored",
    [item for path in REPORTS for item in json.loads(path.read_text())],
    ids=lambda stored: stored["flags"],
)
def test_a_design_report_of_version_3_keeps_its_fields(stored, cli):
    assert json.loads(cli(f"design --json {stored['flags']}")).items() >= stored["report"].items()


def test_a_ring_pickle_has_a_version_that_earlier_releases_refuse():
    """They would ignore its kind, and read its polynomials as the rows of a dense basis."""
    assert oascrypt.ring_lattice([[[1, 1]]], 20, 2**-30).__getstate__()["version"] == 2


def test_a_pickle_of_a_later_version_is_refused():
    state = oascrypt.gaussian(1).__getstate__() | {"version": 3}
    with pytest.raises(ValueError, match="Upgrade"):
        oascrypt.gaussian(1).__setstate__(state)


@pytest.mark.parametrize("name", ["version1.json", "version1.cdt"])
def test_an_exported_table_of_version_1_loads(name, cli):
    rows = cli("design --table", TESTS / "stored" / name).splitlines()[-5:]
    assert [row.split() for row in rows] == [
        ["-2", "1"],
        ["-1", "4"],
        ["0", "6"],
        ["1", "4"],
        ["2", "1"],
    ]


def test_imports_run_one_way():
    seen = 0
    for floor, name in enumerate(FLOORS):
        for path in (PACKAGE / name).rglob("*.py"):
            top = len(path.relative_to(PACKAGE).parts)  # the dots that lead to the package
            for node in ast.walk(ast.parse(path.read_text())):
                if isinstance(node, ast.ImportFrom) and node.level == top:
                    assert (node.module or "").split(".")[0] in FLOORS[:floor], path
                    seen += 1
            assert not re.search(r"^\s*(from|import) oascrypt", path.read_text(), re.MULTILINE)
    assert seen > 20


def test_the_models_import_nothing_of_the_package():
    models = list(TESTS.glob("models/*.py"))
    assert len(models) >= 5
    for path in models:
        assert not re.search(r"(from|import) oascrypt", path.read_text())
