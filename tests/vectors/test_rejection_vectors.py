"""The rejection step's vectors, against the plain model."""

import hashlib
import json
import math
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
NEW = [group for group in BUNDLED["rejection2_test.json"]["testGroups"] if "plan" in group]
REFUSED = [group for group in BUNDLED["rejection_test.json"]["testGroups"] if "plan" not in group]


def each(read, value):
    return list(map(read, value)) if isinstance(value, list) else read(value)


def read_m(text):
    if not text.startswith("sqrt("):
        return exact(text)
    return Fraction(math.isqrt(int(square(text)) << 128) + 1, 2**64)


def step_of(given, **changes):
    width = given.get("sigma") or given.get("s")
    arguments = {
        "square": each(square, width) if width else each(exact, given["variance"]),
        "norm_square": each(square, given["normBound"]),
        "budget": exact(given.get("tvBound", "2^-128")),
        "repetitions": read_m(given["repetitions"]) if "repetitions" in given else None,
        "bimodal": given.get("bimodal", False),
        "leak_sign": given.get("leakSign", False),
        "from_s": "s" in given,
    }
    return Step(**arguments | changes)


def is_allowed(step, z, v):
    z, v = step.blocks(z), step.blocks(v)
    return len(z) == len(v) == len(step.limits) and all(
        len(a) == len(b) and max(map(abs, a + b)) < 2**62 and inner(b, b) <= limit
        for a, b, limit in zip(z, v, step.limits, strict=True)
    )


def assert_the_model_passes(group):
    step, plan = step_of(group["parameters"]), group["plan"]
    for name in ("limit", "words", "peak", "start", "square", "repetitions"):
        assert Fraction(plan[name]) == getattr(step, name), name
    assert (plan["bimodal"], plan["fromS"]) == (step.bimodal, step.from_s)
    assert integers(plan["factors"]) == [factor for factor in step.factors if factor]
    tv = Fraction(*map(int, group["tests"][0]["tv"].values()))
    assert 0 < tv <= (step.budget if max(step.squares) < 2**114 else 1)
    assert plan.get("leakSign", False) == step.leak_sign
    if step.listed:
        assert integers([plan["weights"], plan["limits"]]) == [step.weights, step.limits]
    size = 8 * step.words
    for case in group["tests"][1:]:
        z, v = integers(case["z"]), integers(case["v"])
        allowed = is_allowed(step, z, v)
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
        size, step = 8 * group["plan"]["words"], step_of(group["parameters"])
        for case in group["tests"]:
            if group["plan"]["bimodal"] == bimodal and "Threshold" in case["flags"]:
                data, edge = random_of(case), int(case["threshold"])
                starts = range(0, len(data), size)
                coins = {int.from_bytes(data[i : i + size], "little") for i in starts}
                if {edge - 1, edge} <= coins:
                    found += map(abs, step.inners(case["z"], case["v"]))
    assert max(found) > 2**128


@pytest.mark.parametrize(
    ("flags", "version"),
    [
        ("--rejection 30,2 --tv-bound 2^-10 --seed-hex 00ff", 3),
        ("--rejection 1.55*2^22,sqrt(2^44) --bimodal --repetitions 2", 3),
        ("--rejection 2^200,2^190 --tv-bound 2^-300", 4),
        ("--rejection 30,30 --bimodal --repetitions sqrt(3)", 4),
        ("--rejection 30,30 --leak-sign", 4),
        ("--rejection 30,2:sqrt(1000/7),1:9,0.5 --tv-bound 2^-10", 4),
        ("--rejection 3.7,2:2^70,2^66 --leak-sign --tv-bound 2^-10", 4),
    ],
)
def test_generated_vectors_verify_and_pass_the_model(flags, version, cli, tmp_path):
    cli(f"kat generate {flags} -o", tmp_path / "own.json")
    document = json.loads((tmp_path / "own.json").read_text())
    assert document["version"] == version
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


def test_the_new_file_has_each_rule_in_blocks_and_ties_between_blocks():
    groups = [group for group in NEW if "weights" in group["plan"]]
    rules = {(group["plan"]["bimodal"], "leakSign" in group["plan"]) for group in groups}
    assert len(rules) == 3
    ties = {}
    for group in groups:
        step = step_of(group["parameters"])
        for case in group["tests"]:
            if "Tie" in case["flags"] and all(terms := step.inners(case["z"], case["v"])):
                ties[inner(step.weights, terms)] = int(case["threshold"]) > 0
    assert ties == {-1: False, 0: True, 1: True}


@pytest.mark.parametrize("group", NEW[:5], ids=comment_of)
def test_a_wrong_factor_moves_some_threshold(group):
    step = step_of(group["parameters"])
    cases = [case for case in group["tests"] if "Threshold" in case["flags"]]
    for k, right in list(enumerate(step.factors))[: len(group["plan"]["factors"])]:
        step.factors[k] = right // 2
        found = (step.probability(case["z"], case["v"]) * step.whole for case in cases)
        assert any(x != int(case["threshold"]) for x, case in zip(found, cases, strict=True)), k
        step.factors[k] = right


@pytest.mark.parametrize(
    ("spoil", "status", "report"),
    [
        (lambda group: group["plan"]["weights"].reverse(), 1, "plan.weights"),
        (lambda group: group["tests"][3]["z"].reverse(), 1, "samples[1] should be"),
        (lambda group: group["tests"][1].update(z=[1, 2]), 2, "each block of z must be a list"),
    ],
)
def test_a_wrong_or_malformed_file_of_blocks_never_passes(spoil, status, report, cli, tmp_path):
    assert report in cli("kat verify", saved_alone("rejection2", spoil, tmp_path), status=status)


def test_a_small_case_cannot_ask_for_great_work(cli, tmp_path):
    def spoil(group):
        stream = next(case for case in group["tests"] if case["stage"] == "stream")
        stream.update(z=[0] * 5000, v=[0] * 5000, count=5000, samples=[0] * 5000)

    assert "2^24 entries" in cli("kat verify", saved_alone("rejection", spoil, tmp_path), status=2)


def test_the_commands_take_blocks_and_leak_sign(cli):
    report = cli("design --rejection 100,100:90,45 --leak-sign")
    assert "sigma=[100, 90]" in report
    assert "sum(<z_j, v_j>/sigma_j^2) >= 0" in report
    assert f"M = {math.exp(5 / 8):.6g}, and up to 2M" in report
    assert "warning   the budget tv_bound = 2^-128 is not met" in cli(
        "design --rejection 2^59,2^50"
    )
    assert "put a colon" in cli("design --rejection 100,90,100,45", status=2)
    assert "choose one" in cli("design --rejection 9,9 --leak-sign --bimodal", status=2)
    assert "goes with --rejection" in cli("design --sigma 3 --leak-sign", status=2)
