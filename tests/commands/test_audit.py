"""What `audit` says of a reading, and the same reading in the other commands."""

import json
import math
from fractions import Fraction
from itertools import accumulate

import mpmath
import numpy as np
import pytest
from published import FALCON_ABOVE, FRODO, HAWK_ODD_ABOVE, MITAKA_SUMS, unfolded

import oascrypt

SIDE = FRODO[0][3]
FRODO_SUMS = [s - 1 for s in accumulate([SIDE[0] // 2, *SIDE[1:]])]
AS_FRODO = "--form cumulative-minus-one --folded --precision 16"
FRODO_TARGET = "--target rounded-gaussian --sigma 2.8"
AS_HAWK = "--form reverse-cumulative --folded --precision 79"
AS_FALCON = "--form reverse-cumulative --precision 72"


def audit(cli, path, flags):
    return json.loads(cli(f"audit --json --divergence tv {flags}", path))


@pytest.mark.parametrize(
    ("entries", "flags", "bits"),
    [
        (HAWK_ODD_ABOVE, f"{AS_HAWK} --sigma 1.278 --center 1/2", 74),
        (HAWK_ODD_ABOVE, f"{AS_HAWK} --sigma 1.278 --center -7/2", 74),
        (MITAKA_SUMS, "--form cumulative --precision 64 --target half-gaussian --sigma 1.32", 50),
        (FRODO_SUMS, f"{AS_FRODO} {FRODO_TARGET}", 12),
    ],
    ids=range(4),
)
def test_a_published_table_is_near_its_target_and_gets_no_hint(entries, flags, bits, cli, source):
    report = audit(cli, source(entries), flags)
    assert Fraction(report["divergences"]["tv"]["table"]["upper"]) < 2**-bits
    assert report["hint"] is None


@pytest.mark.parametrize(
    ("entries", "flags", "advice"),
    [
        (FALCON_ABOVE, f"{AS_FALCON} --sigma 1.8205", "with --target half-gaussian"),
        (HAWK_ODD_ABOVE, f"{AS_HAWK} --sigma 1.278", "with --center 1/2"),
        (FRODO_SUMS, f"{AS_FRODO} --sigma 2.8", "with --target rounded-gaussian"),
        (FRODO_SUMS, f"--form cumulative-minus-one {FRODO_TARGET}", "with --folded"),
        (
            FRODO_SUMS,
            f"--form numerators --folded {FRODO_TARGET}",
            "with --form cumulative-minus-one",
        ),
        (
            oascrypt.gaussian(s=8, tv_bound=2**-30).terms[0][1].numerators.values(),
            "--sigma 8",
            "with --s 8 and without --sigma",
        ),
        (FRODO_SUMS, f"{AS_FRODO} --sigma 2", None),
    ],
    ids=range(7),
)
def test_a_far_table_gets_the_flags_that_fit_if_any_do(entries, flags, advice, cli, source):
    hint = audit(cli, source(entries), flags)["hint"]
    assert (hint and hint.partition(",")[0]) == (advice and f"Read {advice}")


def test_the_text_report_has_the_hint_too(cli, source):
    report = cli("audit --divergence tv --target centered-binomial:4", source([70, 56, 28, 8, 94]))
    assert "hint" not in report
    flags = "--form cumulative --precision 8 --target centered-binomial:4"
    report = cli(f"audit --divergence tv {flags}", source([35, 91, 119, 127, 128, 128, 128, 128]))
    assert "hint    The table is far from the target. Read with --folded" in report


def test_a_refused_reading_gets_a_hint_too(cli, source):
    complaint = cli(f"audit {FRODO_TARGET}", source(FRODO_SUMS), status=2)
    assert "Read with --form cumulative-minus-one and with --folded," in complaint


def test_reports_say_which_reading_was_taken(cli, source):
    path, flags = source([0, 1, 3]), "--form cumulative --precision 2"
    for report in (
        cli(f"audit {flags} --weights {path}", path),
        cli(f"design {flags} --table", path),
    ):
        assert "the array table on line 1" in report
        assert "the leading 0 is the sum before the first value" in report
        assert "leaves 1 over, which goes to the value 2" in report


def test_worst_case_divergences_are_over_the_support_and_have_no_optimum(cli, source):
    flags = "--target centered-binomial:2 --divergence renyi:inf --divergence max-log"
    found = audit(cli, source([1, 6, 1]), flags)["divergences"]
    for name in ("renyi:inf", "max-log"):  # the ratios are 1/2, 2 and 1/2
        assert float(Fraction(found[name]["table"]["upper"])) == pytest.approx(math.log(2))
        assert found[name]["optimum"] is None
    assert cli(f"audit {flags}", source([1, 6, 1])).endswith("not known\n")


def test_audit_gives_the_targets_mass_outside_the_table(cli, source):
    found = audit(cli, source([1, 2, 1]), "--target centered-binomial:2")["outsideSupport"]
    assert found == {"lower": "1/8", "upper": "1/8"}
    found = audit(cli, source([1, 2, 1]), "--sigma 1")["outsideSupport"]
    weights = [mpmath.exp(-(x**2) / 2) for x in range(-20, 21)]
    expected = float(1 - sum(weights[19:22]) / sum(weights))
    assert [float(Fraction(end)) for end in found.values()] == pytest.approx([expected] * 2)


@pytest.mark.parametrize(
    "command", ["sample --seed 1 -n 99", "export --format c", "export --format cdt", "kat generate"]
)
def test_every_command_reads_a_table_as_audit_does(command, cli, source, tmp_path):
    (tmp_path / "plain").write_text("\n".join(f"{x},{m}" for x, m in unfolded(SIDE).items()))
    expected = cli(f"{command} --table", tmp_path / "plain")
    assert cli(f"{command} {AS_FRODO} --table", source(FRODO_SUMS)) == expected
    assert cli(f"{command} --center 0 --table", source(unfolded(SIDE).values())) == expected


@pytest.mark.parametrize("command", ["sample", "export --format c", "kat generate", "timing"])
@pytest.mark.parametrize("entries", [FRODO_SUMS, FALCON_ABOVE], ids=["rising", "falling"])
def test_running_sums_are_not_sent_to_the_tree_engine(command, entries, cli, source):
    complaint = cli(f"{command} --table", source(entries), status=2)
    assert "--form" in complaint
    assert "constant" not in complaint


def test_without_flags_any_entries_are_numerators_from_zero(cli, source):
    sampler = oascrypt.Sampler(oascrypt.Table({0: 1, 1: 3, 2: 7}), seed=1, constant_time=False)
    text = cli("sample --seed 1 -n 99 --no-constant-time --table", source([1, 3, 7]))
    assert list(map(int, text.split())) == sampler.sample(99).tolist()
    assert "denominator 11" in cli("design --table", source([1, 3, 7]))


def test_array_picks_among_weights_too(cli, tmp_path):
    (tmp_path / "w.go").write_text("var a = [2]uint8{1, 1}\nvar b = [3]uint8{1, 2, 1}")
    text = cli("export --format cdt --array b --weights", tmp_path / "w.go")
    assert text.splitlines()[-3:] == ["0,1", "1,3", "2,4"]


@pytest.mark.parametrize("saved", ["signed", "residues", "npy", "very many"])
def test_a_file_of_samples_is_sent_to_check_which_accepts_it(saved, cli, tmp_path):
    count = 2**20 + 1 if saved == "very many" else 999
    modulus = 3329 if saved == "residues" else None
    samples, path = oascrypt.gaussian(3, seed=1).sample(count, modulus=modulus), tmp_path / "s.npy"
    if saved == "npy":
        np.save(path, samples)
    else:
        path.write_text("\n".join(map(str, samples.tolist())))
    assert "oascrypt check FILE" in cli("audit --sigma 3", path, status=2)
    if count < 2**20:
        cli("check --sigma 3", path, *(["--modulus", modulus] if modulus else []))


def test_samples_that_happen_to_add_up_to_a_power_of_two_get_that_hint(cli, source):
    samples = abs(oascrypt.gaussian(3, seed=1).sample(99)).tolist()
    report = audit(cli, source([*samples, 512 - sum(samples)]), "--target half-gaussian --sigma 3")
    assert "oascrypt check FILE" in report["hint"]


def test_a_jagged_table_that_fits_its_target_gets_no_word_on_samples(cli, source):
    path = source([1, 3] * 16)
    assert audit(cli, path, f"--weights {path}")["hint"] is None


def test_cumulative_floats_are_told_a_way_out_that_works(cli, source):
    weights = np.exp(-(np.arange(-20, 21) ** 2) / 8)
    sums = (np.cumsum(weights) / np.cumsum(weights)[-1]).tolist()
    flags = "--form cumulative --precision 53"
    for stated in ("", "--form cumulative"):
        complaint = cli(f"audit --sigma 2 {stated}", source(sums), status=2)
        assert "cumulative probabilities" in complaint
        assert flags.replace(" --", " and --") in complaint
    report = audit(cli, source(math.ceil(Fraction(s) * 2**53) for s in sums), f"--sigma 2 {flags}")
    assert Fraction(report["divergences"]["tv"]["table"]["upper"]) < 2**-48


def test_probabilities_are_sent_to_weights(cli, source):
    path = source([0.25, 0.5, 0.25])
    assert "as weights" in cli("audit --sigma 2", path, status=2)
    assert cli("export --format cdt --weights", path).splitlines()[-3:] == ["0,1", "1,3", "2,4"]
