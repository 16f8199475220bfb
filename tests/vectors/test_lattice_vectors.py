"""The vectors of dense and ring lattices, against the plain models."""

import hashlib
from fractions import Fraction

import model
import model_parts
import numpy as np
import pytest
from model_lattice import Klein, derived_key, fixed_sum
from model_ring import SetUp, Steps
from vector_files import (
    assert_the_stream,
    comment_of,
    doubles,
    exact,
    groups_of,
    integers,
    random_of,
    saved_alone,
    seed_of,
)


def set_up(kind, given):
    """`kind` is a plain model's class. No basis means the identity."""
    if "variance" in given:  # the models take it only as a multiple of the identity
        columns, *degree = np.shape(given["basis"])[1:]
        covariance = identity((columns, columns, *degree)) * exact(given["variance"])
        own = kind(given["basis"], covariance=covariance.tolist())
        own.shape = None  # which the key's text leaves out for a width
        return own
    if "covariance" in given:
        basis = given.get("basis") or identity(np.shape(given["covariance"])).tolist()
        return kind(basis, covariance=given["covariance"])
    name = "s" if "s" in given else "sigma"
    return kind(given["basis"], **{name: exact(given[name])})


def identity(shape):
    matrix = np.zeros(shape, object)
    matrix.reshape(*shape[:2], -1)[..., 0] = np.eye(shape[0], dtype=int)
    return matrix


def centres_of(case):
    if "centers" in case:
        return np.array(doubles(case["centers"]), object)
    whole = np.array(integers(case["integerCenters"]), object)
    return whole * Fraction(1, int(case.get("denominator", 1)) or 1)


def is_allowed(case, plan, shape):
    centres = centres_of(case)
    if case["stage"] == "derive" and ("centers" in case or len(case["secret"]) < 2 * 16):
        return False
    inside = all(abs(x) < 2 ** plan["centerBits"] for x in centres.flat)
    return inside and centres.shape[1:] == shape and 1 <= int(case.get("denominator", 1)) <= 2**63


def assert_the_noises(plan, case):
    blocks = model_parts.Blocks(*(plan[name] for name in case["noises"]))
    drawn = blocks.draw(random_of(case), case["length"] // blocks.bytes * blocks.samples)
    assert list(map(list, zip(*drawn, strict=True))) == integers(case["samples"])


def assert_the_cases_hold(group, digest, shape, steps, point):
    """`point` is the model's, from a centre and an iterator of the pairs (Y, X)."""
    plan = group["plan"]
    blocks = model_parts.Blocks(plan["y"], plan["x"])
    assert any("samples" in case for case in group["tests"])
    for case in group["tests"][1:]:
        if case["stage"] == "noise":
            assert_the_noises(plan, case)
            continue
        assert is_allowed(case, plan, shape) == (case["result"] == "valid"), case["tcId"]
        if case["result"] == "invalid":
            continue
        centres = centres_of(case)
        if case["stage"] == "derive":
            secret = bytes.fromhex(case["secret"])
            keys = [derived_key(digest, secret, map(int, centre.flat)) for centre in centres]
            assert [key.hex() for key in keys] == case["keys"], case["tcId"]
            pairs = [pair for key in keys for pair in blocks.stream(key, steps)[0]]
        elif case["stage"] == "stream":
            key = model.key_from(seed_of(case), digest, case["spawn"])
            pairs, end = blocks.stream(key, steps * len(centres), int(case["startBit"]))
            assert_the_stream(case, key, end)
        else:
            pairs = blocks.draw(random_of(case), steps * len(centres))
        pairs = iter(pairs)
        points = [point(centre, pairs) for centre in centres.tolist()]
        assert points == integers(case["samples"]), case["tcId"]


@pytest.mark.parametrize("group", groups_of("Lattice"), ids=comment_of)
def test_the_plain_model_passes_the_dense_vectors(group):
    plan, klein = group["plan"], set_up(Klein, group["parameters"])
    assert integers(plan["duals"]) == klein.table(plan)
    (rank, columns), step_sum = np.shape(klein.basis), fixed_sum(plan)

    def point(centre, pairs):
        return klein.point(centre, pairs, step_sum)[0]

    assert_the_cases_hold(group, klein.digest(plan), (columns,), rank, point)


@pytest.mark.parametrize("group", groups_of("RingLattice"), ids=comment_of)
def test_the_plain_model_passes_the_ring_vectors(group):
    plan, ring = group["plan"], set_up(SetUp, group["parameters"])
    tables, shape = ring.tables(plan), np.shape(ring.basis)
    if "tablesSha256" in plan:
        numbers = [*tables["ratios"], *tables["factors"], *(x for p in tables["matrix"] for x in p)]
        text = "".join(f"{x:x}\n" for x in numbers)
        assert hashlib.sha256(text.encode()).hexdigest() == plan["tablesSha256"]
    else:
        assert {name: integers(plan[name]) for name in tables} == tables
    point = Steps(shape, plan | tables).from_pairs
    assert_the_cases_hold(group, ring.digest(plan), shape[1:], shape[0] * shape[2], point)


def test_the_ring_vectors_cover_small_and_real_degrees():
    given = [group["parameters"] for group in groups_of("RingLattice")]
    shapes = [np.shape(own.get("basis") or own["covariance"]) for own in given]
    assert {degree for *_, degree in shapes} >= {1, 2, 4, 8, 32, 512}
    assert any(rows < columns for rows, columns, _ in shapes)


def derived(group):
    return next(case for case in group["tests"] if "Coset" in case["flags"])


@pytest.mark.parametrize(
    ("name", "spoil", "status", "report"),
    [
        ("lattice", lambda group: group["plan"]["duals"][1].reverse(), 1, "plan.duals[1][0]"),
        ("lattice", lambda group: group["parameters"]["basis"].reverse(), 1, "should be"),
        ("lattice", lambda group: group["tests"][1]["samples"].reverse(), 1, "samples[0]"),
        ("lattice", lambda group: group["tests"][1].pop("integerCenters"), 2, "one of centers"),
        ("lattice", lambda group: group["tests"][1].update(length=1021), 2, "too short"),
        ("lattice2", lambda group: group["tests"][1].update(denominator=5), 1, "samples["),
        ("lattice2", lambda group: derived(group).update(secret="00" * 16), 1, "keys[0]"),
        ("lattice2", lambda group: derived(group)["samples"].pop(0), 1, "samples[0]"),
        ("lattice2", lambda group: derived(group).update(denominator=2), 2, "no denominator"),
        ("lattice2", lambda group: derived(group).pop("keys"), 2, 'lacks the field "keys"'),
        ("ring", lambda group: group["plan"]["matrix"][0].reverse(), 1, "plan.matrix[0][0]"),
        ("ring", lambda group: group["tests"][1]["integerCenters"].append([]), 2, "not empty"),
    ],
)
def test_a_wrong_or_malformed_file_never_passes(name, spoil, status, report, cli, tmp_path):
    assert report in cli("kat verify", saved_alone(name, spoil, tmp_path), status=status)
