"""Each least change to an entry of a table fails a case, for each kind of sampler."""

import json
import re
from dataclasses import replace
from itertools import permutations

import model
import model_parts
import pytest
from mutations import survivors
from vector_files import BUNDLED, comment_of, random_of, schema_errors

from oascrypt import kat
from oascrypt._cli.main import main
from oascrypt._encode import packing


def probing(group):
    return [
        case for case in group["tests"] if re.search(r"both sides of .*\d+ cuts", case["comment"])
    ]


PROBED = [g for document in BUNDLED.values() for g in document["testGroups"] if probing(g)]


@pytest.fixture
def generated(cli):
    def generate(flags, *more):
        document = json.loads(cli(f"kat generate {flags}", *more))
        assert not schema_errors(document)
        return document["testGroups"][0]

    return generate


@pytest.mark.parametrize("group", PROBED, ids=comment_of)
def test_the_bundled_probes_catch_every_change(group):
    passed, tried = survivors(group, probing(group))
    assert (passed, tried > 10) == (0, True)


def test_the_bundled_probes_have_every_kind_with_tables():
    kinds = {group.get("type") for group in PROBED}
    assert kinds >= {None, "Sampler", "Rounder", "Lattice", "RingLattice", "Gadget"}
    parts = [p for g in PROBED if g.get("type") == "Sampler" for p in g["plan"]["parts"]]
    assert {part["kind"] for part in parts} == {"split"}


@pytest.mark.parametrize(
    "flags",
    [
        "--sigma 215",
        "--sigma 2^20 --center 1/3 --tv-bound 2^-20",
        "--sigma 9 --center 1/2 --tv-bound 2^-8",
        "--target binomial:700,0.4 --precision 64",
        "--sigma 60 --center 1/3 --tv-bound 2^-60 --stream-version 2",
        "--sigma 2^20 --tv-bound 2^-30 --stream-version 2",
        "--sigma 2 --tv-bound 2^-10 --stream-version 2",
        "--rounder 0.6 --tv-bound 2^-20",
        "--rounder 3,3.001 --tv-bound 2^-20",
        "--rounder 2,2^30 --tv-bound 2^-20",
    ],
)
def test_generated_probes_catch_every_change(flags, generated):
    group = generated(flags)
    passed, tried = survivors(group, probing(group))
    assert (passed, tried > 10) == (0, True)


@pytest.mark.parametrize("basis", ["[[2, 1], [0, 3]]", "[[[3, 1, 0, 0]]]"], ids=["dense", "ring"])
def test_a_generated_lattices_probes_catch_every_change(basis, generated, tmp_path):
    (tmp_path / "basis").write_text(basis)
    group = generated("--sigma 300 --tv-bound 2^-20 --basis", tmp_path / "basis")
    passed, tried = survivors(group, probing(group))
    assert (passed, tried > 100) == (0, True)


def test_most_changes_pass_the_cases_that_probed_32_columns():
    """This shows that the count of survivors can be other than 0."""
    group = next(g for g in BUNDLED["wide_test.json"]["testGroups"] if "215" in g["comment"])
    cases = [c for c in group["tests"] if c["stage"] == "transform" and c["constantTime"]]
    passed, tried = survivors(group, cases)
    assert passed > tried / 2


def test_one_mark_more_or_fewer_fails(generated):
    group = generated("--sigma 3.2 --stream-version 2")
    (case,), blocks = probing(group), model_parts.Blocks(group["plan"])
    split, samples = blocks.drawers[0][0].__self__, case["samples"]
    for marks in (split.marks, split.marks - 1, split.marks + 1):
        right, split.marks = marks == group["plan"]["parts"][0]["marks"], marks
        assert ([x for (x,) in blocks.draw(random_of(case), len(samples))] == samples) == right


@pytest.mark.parametrize(
    "flags", ["--sigma 1.5 --tv-bound 2^-16", "--target binomial:5,0.3 --precision 7 --no-dyadic"]
)
def test_moving_one_unit_of_a_tree_fails(flags, generated):
    group = generated(f"{flags} --no-constant-time")
    (case,) = (case for case in group["tests"] if "leaves" in case["comment"])
    table = {int(x): m for x, m in group["tables"][0]["numerators"].items()}

    def passes(table):
        bits = model.bits_of(bytes.fromhex(case["random"]))
        return list(model.tree_samples([(1, table)], bits)) == case["samples"]

    assert passes(table)
    for giver, taker in permutations(table, 2):
        assert not passes(table | {giver: table[giver] - 1, taker: table[taker] + 1})


def test_every_leaf_of_each_tree_of_a_sum_is_reached(generated):
    group = generated("--sigma 100 --tv-bound 2^-12 --no-constant-time")
    (case,) = (case for case in group["tests"] if "leaves" in case["comment"])
    tables = [model_parts.table_of({"table": group["tables"][t["table"]]}) for t in group["terms"]]
    read, reached = [], set()
    bits = (read.append(bit) or bit for bit in model.bits_of(bytes.fromhex(case["random"])))
    for _ in case["samples"]:
        for term, table in enumerate(tables):
            reached.add((term, model.walk(table, bits), len(read)))
            read.clear()
    assert len(tables) > 1
    assert len(reached) == sum(m.bit_count() for table in tables for m in table.values())


def test_uniform_noise_is_probed_on_both_sides_of_steps(generated):
    case = generated("--uniform 17")["tests"][-1]
    data = random_of(case)
    inputs = [
        b"".join(data[at + 4 * i :][:4] for at in range(0, len(data), 256)) for i in range(34)
    ]
    inputs = [int.from_bytes(u, "little") for u in inputs]
    assert [after - before for before, after in zip(inputs[2::2], inputs[3::2], strict=True)] == [
        1
    ] * 16
    assert case["samples"][2:34] == [x + side for x in range(16) for side in (0, 1)]


def test_each_place_of_a_fixed_weight_is_next_to_a_step(generated):
    group = generated("--fixed-weight 20,1:3,-2:4")
    case, size = group["tests"][-1], 4 * group["plan"]["words"]
    data, (vector,) = random_of(case), case["samples"]
    last = max(place for place, x in enumerate(vector) if x)
    for place in range(last + 1):
        before, u, after = (
            data[: size * place],
            data[size * place :][:size],
            data[size * place + size :],
        )
        moved = (int.from_bytes(u, "little") + (1 if vector[place] else -1)).to_bytes(
            size, "little"
        )
        other = model_parts.placed(group["plan"], iter(before + moved + after))
        assert bool(other[place]) != bool(vector[place])


@pytest.mark.parametrize("flags", ["--sigma 215", "--sigma 40 --basis BASIS"])
def test_a_wrong_cut_in_the_real_engine_fails_only_the_probes(flags, cli, tmp_path, monkeypatch):
    (tmp_path / "basis").write_text("[[[3, 1]]]")
    flags = flags.replace("BASIS", str(tmp_path / "basis"))
    cli(f"kat generate {flags} --tv-bound 2^-60 -o", tmp_path / "v.json")
    build = packing.build_alias

    def wrong(table):
        alias = build(table)
        return replace(alias, cut=(*alias.cut[:7], alias.cut[7] + 1, *alias.cut[8:]))

    monkeypatch.setattr(packing, "build_alias", wrong)
    with pytest.raises(kat.Mismatch, match=r"\A[^\n]*both sides of all \d+ cuts[^\n]*\Z"):
        kat.verify(tmp_path / "v.json")


@pytest.mark.parametrize(
    ("engine", "things"),
    [("", "cuts"), ("--stream-version 2", "cuts"), ("--no-constant-time", "leaves")],
)
def test_the_share_that_is_covered_is_told(engine, things, capfd, monkeypatch):
    line = f"kat generate --target binomial:4000,0.4 --tv-bound 2^-60 {engine}".split()
    for module in ("_kinds.probes", "_kat.tree_probes"):
        monkeypatch.setattr(f"oascrypt.{module}.MAX_CHARACTERS", 5000)
    assert main(line) == 0
    out, err = capfd.readouterr()
    probed, total, percent = re.search(rf"only (\d+) of (\d+) {things} \((.*)%\)", err).groups()
    assert float(percent) == pytest.approx(100 * int(probed) / int(total), abs=0.1)
    if things == "cuts":
        (group,) = json.loads(out)["testGroups"]
        passed, tried = survivors(group, probing(group))
        assert 0 < passed / tried <= 1.05 - int(probed) / int(total)


def test_a_large_table_is_covered_whole_and_nothing_is_said(capfd):
    assert main(["kat", "generate", "--sigma", "200", "--precision", "24"]) == 0
    out, err = capfd.readouterr()
    (group,) = json.loads(out)["testGroups"]
    assert not err
    columns = len(model.Alias(model_parts.table_of({"table": group["tables"][0]})).cut)
    assert len(probing(group)[0]["samples"]) == 2 * columns >= 2000
