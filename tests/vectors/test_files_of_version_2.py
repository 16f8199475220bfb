"""The typed groups of fixed noise and of rounders, in versions 2 and 3, against the plain model."""

import json
from fractions import Fraction

import model
import model_parts
import numpy as np
import pytest
import reference_plans
from reference import mp, real
from vector_files import (
    BUNDLED,
    assert_the_stream,
    comment_of,
    doubles,
    exact,
    groups_of,
    integers,
    random_of,
    schema_errors,
    seed_of,
)

from oascrypt import kat

GROUPS = groups_of("Sampler", "Rounder", "Uniform", "FixedWeight")
LATER = [g for d in BUNDLED.values() if d["version"] >= 3 for g in d["testGroups"] if g in GROUPS]


def blocks_of(kind, plan):
    if kind == "Rounder":
        return model_parts.rounder_blocks(plan)
    return None if kind == "FixedWeight" else model_parts.Blocks(*plan.get("noises", [plan]))


def modelled(kind, plan, blocks, case, data, start=0):
    """The samples from `data`, which is bytes or else a key, and the bit after them."""
    keyed = case["stage"] == "stream"
    if kind == "FixedWeight":
        size = 4 * plan["words"] * plan["n"]
        count = case["count"] if keyed else len(data) // size
        source = model.keystream(data, start // 8) if keyed else iter(data)
        return [model_parts.placed(plan, source) for _ in range(count)], start + 8 * size * count
    count = (
        len(case.get("centers", []))
        or case.get("count")
        or len(data) // blocks.bytes * blocks.samples
    )
    drawn, end = blocks.stream(data, count, start) if keyed else (blocks.draw(data, count), None)
    if kind == "Residues":
        return list(zip(*drawn, strict=True)), end
    if kind != "Rounder":
        return [x for (x,) in drawn], end
    if "denominator" in case:
        centres = [Fraction(int(x), int(case["denominator"])) for x in case["centers"]]
    else:
        centres = doubles(case["centers"])
    return model_parts.rounded(plan, drawn, centres, doubles(case.get("sigmas", [])) or None), end


def assert_the_model_passes(group):
    plan = group["plan"]
    kind = "Residues" if "moduli" in plan else group["type"]
    blocks = blocks_of(kind, plan)
    for case in group["tests"]:
        if case["stage"] == "design" or case["result"] == "invalid":
            continue
        if case["stage"] == "stream":
            key = model_parts.key_of(kind, plan, seed_of(case), case["spawn"])
            samples, end = modelled(kind, plan, blocks, case, key, int(case["startBit"]))
            assert_the_stream(case, key, end)
        else:
            samples, _ = modelled(kind, plan, blocks, case, random_of(case))
        samples, modulus = np.array(samples, object), integers(case.get("modulus", 0))
        if modulus:
            samples = (
                np.array([samples % q for q in modulus]) if np.ndim(modulus) else samples % modulus
            )
        assert samples.tolist() == integers(case["samples"]), case["tcId"]


@pytest.mark.parametrize("group", GROUPS, ids=comment_of)
def test_the_plain_model_passes_the_vectors(group):
    assert_the_model_passes(group)


def planned(group):
    """The plan and the distance that the pages give, for the parameters of version 3."""
    given = group["parameters"]
    budget = exact(given.get("tvBound", "2^-128"))
    if "moduli" in given:
        plan, error = model_parts.residues_plan(integers(given["moduli"]), budget)
        return plan, reference_plans.rounded_up(error, budget)
    if "high" in given:
        low, high = int(exact(given["low"])), int(exact(given["high"]))
        return model_parts.range_noise(low, high - low, budget)
    widths = np.atleast_1d(given.get("s") or given["variance"]).tolist()
    variances = [real(exact(x)) for x in widths]
    if "s" in given:
        variances = [s**2 / (2 * mp.pi) for s in variances]
    if len(variances) == 1:
        return reference_plans.rounder(nearly(variances[0]), budget)
    ends = (nearly(mp.sqrt(x)) for x in variances)
    plan, residual, rho = reference_plans.range_rounder(
        *ends, budget, exact(given["relativeBound"])
    )
    return plan, residual + rho / 2


def nearly(x):
    return Fraction(int(mp.ldexp(x, 400)), 2**400)


def as_text(node):
    if isinstance(node, dict):
        return {str(key): as_text(value) for key, value in node.items()}
    return list(map(as_text, node)) if isinstance(node, list) else str(node)


@pytest.mark.parametrize("group", LATER, ids=comment_of)
def test_the_plans_of_version_3_follow_from_the_pages(group):
    plan, tv = planned(group)
    assert as_text(group["plan"]) == as_text(plan)
    assert Fraction(*map(int, group["tests"][0]["tv"].values())) == tv


@pytest.mark.parametrize(
    ("flags", "version"),
    [
        ("--rounder 2.5 --tv-bound 2^-30", 2),
        ("--rounder 1.5,sqrt(7) --tv-bound 2^-70 --relative-bound 2^-50 --seed-hex 00ff", 2),
        ("--target binomial:9,0.3 --tv-bound 2^-60 --stream-version 2 --modulus 5,7", 2),
        ("--uniform -3,4 --modulus 18446744073709551616", 2),
        ("--fixed-weight 20,1:3,-2:4 --seed 9", 2),
        ("--uniform 2^64", 2),
        ("--uniform 2^65", 3),
        ("--uniform 2^513", 4),
        ("--uniform 1e30", 4),
        ("--target truncated-gaussian:19 --sigma 3.2 --tv-bound 2^-30 --stream-version 2", 4),
        ("--uniform-moduli 7,2^64", 3),
    ],
)
def test_generated_vectors_verify_and_pass_the_model(flags, version, cli, tmp_path):
    cli(f"kat generate {flags} -o", tmp_path / "own.json")
    document = json.loads((tmp_path / "own.json").read_text())
    assert not schema_errors(document)
    assert document["version"] == version
    assert kat.verify(tmp_path / "own.json") == document["numberOfTests"] >= 5
    assert_the_model_passes(document["testGroups"][0])


@pytest.mark.parametrize(
    ("path", "value", "status", "report"),
    [
        ("tests.1.samples.17", 999, 1, "samples[17] should be 999"),
        ("tests.1.sigmas.70", "4008000000000000", 1, "samples["),
        ("tests.0.relative.numerator", 0, 1, "relative.numerator"),
        ("plan.y.parts.1.whole", 99, 1, "plan.y.parts[1].whole"),
        ("parameters.sigma.0", "0.1", 1, "refused, but must be accepted"),
        ("tests.8.centers.1", "0000000000000000", 1, "must be refused"),
        ("tests.12.endBit", 1, 1, "endBit"),
        ("type", "Other", 2, "unknown type"),
        ("source", None, 2, "source"),
        ("tests.1.flags", ["Unheard"], 2, "notes"),
        ("tests.1.centers.0", "00", 2, "16 hexadecimal digits"),
        ("tests.1.length", 10**12, 2, "at most"),
        ("tests.1.count", 1, 2, "unknown field"),
        ("tests.12.startBit", 1, 2, "whole number of samples"),
    ],
)
def test_a_wrong_or_malformed_file_never_passes(path, value, status, report, spoil, cli):
    file = spoil("testGroups.0." + path, value, "--rounder 3,9 --tv-bound 2^-10")
    assert report in cli("kat verify", file, status=status)
