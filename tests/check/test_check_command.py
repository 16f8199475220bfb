"""`oascrypt check`, and the files that it reads."""

import io
import json
import sys

import numpy as np
import outside
import pandas as pd
import pytest

import oascrypt
from oascrypt._check import files
from oascrypt._cli.main import main

RNG = np.random.default_rng(3)
SAMPLES = outside.gaussian(RNG, 203, 3.2)
EACH = outside.falcon(RNG, 200)
FRAME = pd.DataFrame({"sample": outside.gaussian(RNG, 200, **EACH), **EACH})
SECRET = "918273"


@pytest.fixture
def saved(tmp_path):
    def save(content):
        (tmp_path / "samples").write_bytes(
            content.encode() if isinstance(content, str) else content
        )
        return tmp_path / "samples"

    return save


def savetxt(array, **options):
    np.savetxt(file := io.StringIO(), array, **options)
    return file.getvalue()


def lines(pattern="{}\n"):
    return "".join(map(pattern.format, SAMPLES))


@pytest.mark.parametrize(
    ("flags", "suffix"),
    [
        *(("--sigma 3.2", suffix) for suffix in ("txt", "npy")),
        *(("--sigma 2^20 --modulus 12289,40961", suffix) for suffix in ("txt", "npy")),
        *(("--s 8 --center -1/2 --modulus 2^64", suffix) for suffix in ("txt", "npy")),
        ("--sigma 2^100", "txt"),
        ("--target centered-binomial:3", "txt"),
        ("--target truncated-gaussian:6 --sigma 3.2", "npy"),
    ],
)
def test_what_sample_writes_passes(cli, tmp_path, flags, suffix):
    cli(f"sample {flags} --tv-bound 2^-40 --seed 1 -n 500 -o", path := tmp_path / f"noise.{suffix}")
    assert cli(f"check {flags}", path).startswith("PASS: 500 samples")


@pytest.mark.parametrize("binary", [False, True])
def test_a_failure_from_standard_input_has_the_status_1(monkeypatch, capfd, binary):
    np.save(file := io.BytesIO(), SAMPLES.astype(np.int8))
    data = file.getvalue() if binary else lines().encode()
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
    assert main(["check", "-", "--sigma", "6", "--level", "0.001"]) == 1
    assert capfd.readouterr().out == f"{oascrypt.check(SAMPLES, sigma=6, level=0.001)}\n"


ONE_COLUMN = {
    "plain": lines(),
    "no last newline": lines().strip(),
    "PowerShell": lines("{}\r\n").encode("utf-16"),
    "header and mark": "\ufeffnoise\n" + lines(),
    "title and comments": "# run 7\nMy sampler\n\nsample\n" + lines() + "# end\n",
    "padded and signed": lines("{:+5d}\n"),
    "trailing commas": lines("{},\n"),
    "quoted": lines('"{}"\n'),
    "whole floats": lines("{}.0\n"),
    "printf %f": lines("{:f}\n"),
    "savetxt": savetxt(SAMPLES),
    "one line": lines("{} "),
    "one line of commas": lines("{}, "),
    "matrix": savetxt(SAMPLES.reshape(29, 7), fmt="%d", delimiter="\t"),
    "wrapped": "".join(f"{x} " + "\n" * (i % 8 == 7) for i, x in enumerate(SAMPLES)),
    "wrapped commas": "".join(f"{x:3}," + "\n" * (i % 8 == 7) for i, x in enumerate(SAMPLES)),
    "JSON": json.dumps(SAMPLES.tolist()),
    "printed by NumPy": str(SAMPLES),
    "pandas": pd.Series(SAMPLES).to_csv(),
    "pandas matrix": pd.DataFrame(SAMPLES.reshape(29, 7)).to_csv(),
}


@pytest.mark.parametrize("form", ONE_COLUMN)
def test_samples_are_read_as_people_save_them(saved, form):
    columns = files.read_sample_file(str(saved(ONE_COLUMN[form]))).columns
    assert {name: c.ravel().tolist() for name, c in columns.items()} == {"sample": SAMPLES.tolist()}


THREE_COLUMNS = {
    "plain": FRAME.to_csv(index=False),
    "index": FRAME.to_csv(),
    "tabs": FRAME.to_csv(sep="\t", lineterminator="\r\n"),
    "decimal commas": FRAME.to_csv(sep=";", decimal=",", index=False),
    "R": FRAME.to_csv(quoting=2),
    "other names and order": FRAME.iloc[:, ::-1].to_csv(header=["Sigma", "centre", " Samples"]),
    "a remark": FRAME.assign(note="fine").to_csv(index=False),
    "savetxt": savetxt(FRAME, header="sample center sigma", comments=""),
    "savetxt's comment": savetxt(FRAME, header="sample,center,sigma", delimiter=","),
}


@pytest.mark.parametrize("form", THREE_COLUMNS)
def test_columns_give_each_sample_its_centre_and_width(saved, cli, form):
    path = saved(THREE_COLUMNS[form])
    columns = files.read_sample_file(str(path)).columns
    assert {name: c.astype(float).tolist() for name, c in columns.items()} == FRAME.to_dict("list")
    report = cli("check", path)
    assert report.startswith(str(oascrypt.check(FRAME["sample"], **EACH)))
    assert ("Not used: note" in report) == (form == "a remark")


@pytest.mark.parametrize(
    "text", [*map(ONE_COLUMN.get, ("plain", "savetxt", "matrix")), THREE_COLUMNS["index"]]
)
def test_what_programs_print_is_not_read_cell_by_cell(saved, monkeypatch, text):
    monkeypatch.delattr(files, "_cell_by_cell")
    assert files.read_sample_file(str(saved(text))).columns["sample"].size >= 200


def test_a_flag_gives_what_no_column_does(saved, cli):
    path = saved(pd.DataFrame({"sample": SAMPLES + 50, "center": 50}).to_csv(index=False))
    assert cli("check --sigma 3.2", path).startswith("PASS")
    cli("check --s 3.2", path, status=1)


@pytest.mark.parametrize(
    ("text", "flags", "cause"),
    [
        ("", "--sigma 3", "empty"),
        ("sample\n", "--sigma 3", "no rows of numbers"),
        (f"1\n\n{SECRET}.5\n", "--sigma 3", "line 3: entry 1 is not a whole number"),
        (savetxt([*SAMPLES, float(SECRET) + 0.5]), "--sigma 3", "line 204: samples must be whole"),
        (lines() + f"{SECRET}x\n", "--sigma 3", "line 204: entry 1 is not a number"),
        (lines() + f"{SECRET} 4\n1\n", "--sigma 3", "line 204 has 2 column"),
        ('sample\n""\n1\n2\n', "--sigma 3", "line 2: entry 1 is missing"),
        (f"1\n2\n{SECRET}\n", "--sigma 3 --modulus 17", "line 3: residues must be smaller"),
        (f"[1,\n2, {SECRET}]", "--sigma 3 --modulus 17", "line 2: residues must be smaller"),
        ("1\n2\n", "--sigma 3 --modulus 17,19", "there are 2 moduli"),
        (f"1,{SECRET}\n2,5\n", "--sigma 3", "not clear which of the 2 columns"),
        ("".join(f"{i} 5 6 7\n" for i in range(9)), "--sigma 3", "not clear which"),
        ("0,1,2,3\n5,5,5,5\n", "--sigma 3", "a header that numbers the columns"),
        ("value,count\n0,5\n1,3\n", "--sigma 3", "no column named sample"),
        ("sigma\n1\n2\n", "--sigma 3", "no column named sample"),
        ("sample,center,centre\n1,2,3\n", "--sigma 3", "two columns"),
        (f"sample,sigma\n1,2\n1,-{SECRET}\n", "", "line 3: sigma must be positive"),
        ("sample,sigma\n1,2\n1,\n", "", "line 3: entry 2 is missing"),
        ("sample,sigma\n1,2\n", "--s 3", "leave out --s"),
        ("sample,center\n1,2\n", "--sigma 3 --center 1", "leave out --center"),
        ("sample,center\n1,2\n", "", "a column named sigma"),
        ("sample,center\n1,2\n", "--target benford", "only with the target gaussian"),
        ("1\n", "", "--sigma"),
        ("1\n", "--sigma 3 --level 5", "level"),
        ("1\n", "--sigma 3 --plot counts.gif", ".png"),
    ],
    ids=range(25),
)
def test_a_refusal_names_the_cause_and_the_line_and_shows_no_entry(saved, cli, text, flags, cause):
    path = saved(text)
    complaint = cli(f"check {flags}", path, status=2).replace(str(path), "")
    assert cause in complaint
    assert SECRET not in complaint


def test_a_fraction_in_a_numpy_file_is_named_by_its_index(cli, tmp_path):
    np.save(tmp_path / "a.npy", [1, 2, 2.5])
    assert "index 2: samples must be whole" in cli("check --sigma 3", tmp_path / "a.npy", status=2)


def test_the_plot_shows_the_counts_against_the_target(saved, cli, tmp_path, monkeypatch):
    from oascrypt._writers import plot

    figures, picture_of = [], plot.picture_of
    monkeypatch.setattr(plot, "picture_of", lambda f, to: figures.append(f) or picture_of(f, to))
    cli("check --sigma 6 --plot", tmp_path / "counts.png", saved(lines()), status=1)
    assert (tmp_path / "counts.png").read_bytes().startswith(b"\x89PNG")
    target, seen = (dict(line.get_xydata().tolist()) for line in figures[0].axes[0].lines)
    assert seen[1] == np.count_nonzero(SAMPLES == 1)
    assert target[0] == pytest.approx(203 / 6 / np.sqrt(2 * np.pi))


def test_the_header_that_pandas_gives_a_series_does_not_fail_right_samples(cli, tmp_path):
    samples = "".join(f"{x}\n" for x in oascrypt.gaussian(3, center=1000, seed=1).sample(500))
    for top, status in (("0\n", 2), ("sample\n", 0), ("sample\n0\n", 1)):
        (tmp_path / "e.csv").write_text(top + samples)
        said = cli("check --sigma 3 --center 1000", tmp_path / "e.csv", status=status)
        assert ("pandas" in said) == (status == 2)
