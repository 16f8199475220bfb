import itertools
import runpy
from bisect import bisect_right
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from published import FALCON, FALCON_ABOVE, FRODO, unfolded

from oascrypt import Table, recover_table
from oascrypt._check import recover


def falcon(u):
    return sum(u < entry for entry in FALCON_ABOVE)


def test_falcons_table_comes_back_from_its_scan():
    assert recover_table(falcon, 72) == Table(FALCON)


def test_a_sign_in_the_lowest_bit_is_no_obstacle_where_every_input_is_tried():
    numerators = FRODO[0][3]
    sums = list(itertools.accumulate([numerators[0] // 2, *numerators[1:]]))
    table = recover_table(lambda u: np.int16((-1) ** (u & 1) * bisect_right(sums, u >> 1)), 16)
    assert table == Table(unfolded(numerators))


@given(st.sets(st.integers(1, 2**40 - 1), max_size=12), st.permutations(range(13)))
def test_any_steps_in_any_order_of_values_come_back(steps, values):
    steps = sorted(steps)
    sizes = [stop - start for start, stop in itertools.pairwise([0, *steps, 2**40])]
    table = recover_table(lambda u: values[bisect_right(steps, u)], 40)
    assert table == Table(dict(zip(values, sizes, strict=False)))


@pytest.mark.parametrize(
    "draw",
    [
        lambda u: (-1) ** (u & 1) * falcon(u),
        lambda u: (-1) ** (u >> 71) * falcon(u % 2**71 * 2),
        lambda u: falcon(int.from_bytes(u.to_bytes(9, "big"), "little")),
        lambda u: falcon(u) + (u >> 30 & 1) * 100,
        lambda u: 2**70 < u < 2**71,
        lambda u: u.bit_count(),
    ],
    ids=["low sign", "high sign", "bytes reversed", "a middle bit", "equal ends", "binomial"],
)
def test_a_value_that_takes_several_intervals_is_refused(draw):
    with pytest.raises(ValueError, match="one interval"):
        recover_table(draw, 72)


@pytest.mark.parametrize(
    ("draw", "bits", "cause"),
    [
        (lambda u, calls=itertools.count(): next(calls) % 3, 8, "two different samples"),  # noqa: B008
        (lambda u: u / 2, 8, "return an integer, got float"),
        (lambda u: None, 30, "got None"),
        ([1, 2], 8, "must be a function"),
        (falcon, 0, "at least 1"),
        (falcon, 2**72, "at most"),
    ],
)
def test_a_refusal_names_the_cause(draw, bits, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        recover_table(draw, bits)


def test_a_function_of_too_many_values_is_refused(monkeypatch):
    monkeypatch.setattr(recover, "MAX_OUTCOMES", 100)
    with pytest.raises(ValueError, match="more than"):
        recover_table(lambda u: u, 64)


def test_the_example_finds_one_unit_in_2_to_the_72_in_compiled_c(capsys):
    names = runpy.run_path(str(Path(__file__).parents[2] / "examples/recover_table.py"))
    meant, last = names["meant"], max(names["meant"])
    assert names["tables"]["with <"] == Table(meant)
    assert names["tables"]["with <="] == Table(meant | {0: meant[0] - 1, last: meant[last] + 1})
    assert "0 has -1 in 2^72" in capsys.readouterr().out
