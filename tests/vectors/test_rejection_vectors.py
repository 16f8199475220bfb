"""The rejection step's vectors, against the plain model."""

import hashlib
import json
from fractions import Fraction
from itertools import islice

import model
import pytest
from model_rejection import Step, inner
from vector_files import (
    BUNDLED,
    assert_the_stream,
    comment_of,
    exact,
    groups_of,
    integers,
    random_of,
    saved_alone,
    schema_errors,
    seed_of,
    square,
)

from oascrypt import kat

GROUPS = groups_of("Rejection")
REFUSED = [group for group in BUNDLED["rejection_test.json"]["testGroups"] if "plan" not in group]


def step_of(given, **changes):
    width = given.get("sigma") or given.get("s")
    arguments = {
        "square": square(width) if width else exact(given["variance"]),
        "norm_square": square(given["normBound"]),
        "budget": exact(given.get("tvBound", "2^-128")),
        "repetitions": given.get("repetitions"),
        "bimodal": given.get("bimodal", False),
        "from_s": "s" in given,
    }
    return Step(**arguments | changes)


def assert_the_model_passes(group):
    step, plan = step_of(group["parameters"]), group["plan"]
    for name in ("limit", "words", "peak", "start", "square", "repetitions"):
        assert Fraction(plan[name]) == getattr(step, name), name
    assert (plan["bimodal"], plan["fromS"]) == (step.bimodal, step.from_s)
    assert integers(plan["factors"]) == [factor for factor in step.factors if factor]
    tv = Fraction(*map(int, group["tests"][0]["tv"].values()))
    assert 0 < tv <= step.budget or (tv == 1 and step.square > 2**124)
    size = 8 * step.words
    for case in group["tests"][1:]:
        z, v = integers(case["z"]), integers(case["v"])
        allowed = len(z) == len(v) and max(map(abs, z + v)) < 2**62 and inner(v, v) <= step.limit
        assert allowed == (case["result"] == "valid"), case["tcId"]
        if not allowed:
            continue
        if case["stage"] == "stream":
            digest, start = hashlib.sha256(step.text().encode()).digest(), int(case["startBit"])
            key = model.key_from(seed_of(case), digest, case["spawn"])
            data = bytes(islice(model.keystream(key, start // 8), size * case["count"]))
            assert_the_stream(case, key, start + 8 * len(data))
        else:
            data = random_of(case)
        kept = [step.keeps(data[i : i + size], z, v) for i in range(0, len(data), size)]
        assert kept == case["samples"], case["tcId"]
        assert step.probability(z, v) * step.whole == int(case["threshold"]), case["tcId"]


@pytest.mark.parametrize("group", GROUPS, ids=comment_of)
def test_the_plain_model_passes_the_vectors(group):
    assert_the_model_passes(group)


@pytest.mark.parametrize("group", REFUSED, ids=comment_of)
def test_a_refused_design_has_its_m_out_of_range(group):
    usual = step_of(group["parameters"], repetitions=None).repetitions
    assert not usual <= Fraction(group["parameters"].get("repetitions", usual)) <= 2**32


@pytest.mark.parametrize("bimodal", [False, True])
def test_each_rule_has_coins_on_both_sides_of_a_threshold_past_2_to_the_128(bimodal):
    found = []
    for group in GROUPS:
        size = 8 * group["plan"]["words"]
        for case in group["tests"]:
            if group["plan"]["bimodal"] == bimodal and "Threshold" in case["flags"]:
                data, edge = random_of(case), int(case["threshold"])
                starts = range(0, len(data), size)
                coins = {int.from_bytes(data[i : i + size], "little") for i in starts}
                if {edge - 1, edge} <= coins:
                    found.append(abs(inner(case["z"], case["v"])))
    assert max(found) > 2**128


@pytest.mark.parametrize(
    "flags",
    [
        "--rejection 30,2 --tv-bound 2^-10 --seed-hex 00ff",
        "--rejection 1.55*2^22,sqrt(2^44) --bimodal --repetitions 2",
        "--rejection 2^200,2^190 --tv-bound 2^-300",
    ],
)
def test_generated_vectors_verify_and_pass_the_model(flags, cli, tmp_path):
    cli(f"kat generate {flags} -o", tmp_path / "own.json")
    document = json.loads((tmp_path / "own.json").read_text())
    assert not schema_errors(document)
    assert kat.verify(tmp_path / "own.json") == document["numberOfTests"] >= 13
    assert_the_model_passes(document["testGroups"][0])


@pytest.mark.parametrize(
    ("spoil", "status", "report"),
    [
        (lambda group: group["tests"][1]["samples"].reverse(), 1, "samples[0] should be 0"),
        (lambda group: group["tests"][3].update(threshold=1), 1, "threshold should be 1"),
        (lambda group: group["plan"]["factors"].pop(2), 1, "plan.factors[2]"),
        (lambda group: group["parameters"].update(bimodal=True), 1, "plan.bimodal"),
        (lambda group: group["tests"][7].update(z=[0, 0]), 1, "must be refused"),
        (lambda group: group["tests"][1].pop("threshold"), 2, 'lacks the field "threshold"'),
        (lambda group: group["tests"][1].pop("v"), 2, "v must be a list"),
        (lambda group: group["tests"][1].update(length=97), 2, "data must be"),
        (lambda group: group["tests"][1].update(stage="derive"), 2, "unknown stage"),
    ],
)
def test_a_wrong_or_malformed_file_never_passes(spoil, status, report, cli, tmp_path):
    assert report in cli("kat verify", saved_alone("rejection", spoil, tmp_path), status=status)
