import csv
import ctypes
import os
import random
import subprocess
from itertools import accumulate

import model
import numpy as np
import pytest

import oascrypt
from oascrypt import ddg, targets

WRAPPER = """
#include "noise.h"
#include "noise.h"
#include "other.h"
const size_t block_bytes = Noise_1_BLOCK_BYTES;
void run(int64_t *out, const uint8_t *random, size_t blocks)
{
    Noise_1_sample(out, random, blocks);
}
"""


@pytest.mark.parametrize(
    ("flags", "build"),
    [
        ("--sigma 3.2 --tv-bound 2^-90", lambda: oascrypt.gaussian(3.2, 2**-90)),
        ("--sigma 2 --center -7/2", lambda: oascrypt.gaussian(2, center=-3.5)),
        (
            "--sigma 215 --center 0.3 --tv-bound 2^-90",
            lambda: oascrypt.gaussian(215, 2**-90, center=0.3),
        ),
        ("--sigma 2^55 --tv-bound 2^-50", lambda: oascrypt.gaussian(2**55, 2**-50)),
        ("--sigma 0.001", lambda: oascrypt.gaussian(0.001)),
        ("--target centered-binomial:3", lambda: oascrypt.discrete(targets.CenteredBinomial(3))),
    ],
)
def test_the_c_header_compiles_cleanly_and_matches_transform(flags, build, cli, tmp_path):
    cli(f"export {flags} --format c --name Noise_1 -o", tmp_path / "noise.h")
    cli("export --sigma 1 --format c --name other -o", tmp_path / "other.h")
    (tmp_path / "run.c").write_text(WRAPPER)
    strict = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Wconversion", "-Werror", "-O2"]
    command = [os.environ.get("CC", "cc"), *strict, "-shared", "-fPIC", "run.c", "-o", "run.so"]
    subprocess.run(command, cwd=tmp_path, check=True)
    library, sampler = ctypes.CDLL(tmp_path / "run.so"), build()
    size = ctypes.c_size_t.in_dll(library, "block_bytes").value
    assert size == 64 * sampler.bytes_per_sample
    assert all(
        line in (tmp_path / "noise.h").read_text() for line in str(sampler.certificate).splitlines()
    )

    data = random.Random(0).randbytes(20 * size)
    if len(sampler.terms) == 1:
        alias = model.Alias(sampler.terms[0][1].numerators)
        probes = [(cut + side) % 256**alias.width for cut in alias.cut for side in (-1, 0)]
        data += model.to_blocks(probes, alias.width)
    out = np.empty(64 * len(data) // size, np.int64)
    library.run(ctypes.c_void_p(out.ctypes.data), data, ctypes.c_size_t(len(data) // size))
    assert np.array_equal(out, sampler.transform(data))


@pytest.mark.parametrize("name", ["", "1a", "a-b", "a b", "é", "a\n", "int", "x*/"])
def test_the_name_must_be_a_c_identifier(name, cli):
    assert "C identifier" in cli("export --sigma 3 --format c --name", name, status=2)


@pytest.mark.parametrize("form", ["json", "cdt"])
def test_an_exported_table_loads_back_and_gives_the_same_stream(form, cli, tmp_path):
    flags = "--sigma 3.2 --center 1e20 --tv-bound 2^-90"
    cli(f"export {flags} --format {form} -o", tmp_path / "t")
    assert cli("sample --seed 1 -n 99 --table", tmp_path / "t") == cli(
        f"sample --seed 1 -n 99 {flags}"
    )


@pytest.mark.parametrize(
    ("name", "form"), [("a.h", "c"), ("a.JSON", "json"), ("a.csv", "cdt"), ("a.enc", "enc")]
)
def test_the_suffix_gives_the_format_unless_one_is_named(name, form, cli, tmp_path):
    cli("export --sigma 1 -o", tmp_path / name)
    assert (tmp_path / name).read_text() == cli(f"export --sigma 1 --format {form}")
    cli("export --sigma 1 --format cdt -o", tmp_path / name)
    assert "value,cumulative" in (tmp_path / name).read_text()


def test_a_cdt_loads_back_after_a_spreadsheet_quotes_every_cell(cli, tmp_path):
    text = cli("export --sigma 1 --precision 16 --format cdt")
    with open(tmp_path / "t.csv", "w", newline="") as file:
        csv.writer(file, quoting=csv.QUOTE_ALL).writerows(csv.reader(text.splitlines()))
    again = cli("export --format cdt --table", tmp_path / "t.csv")
    assert again.partition("value,")[2] == text.partition("value,")[2]


def test_cdt_lists_running_sums(cli):
    rows = cli("export --target centered-binomial:2 --format cdt").splitlines()[-6:]
    sums = accumulate([1, 4, 6, 4, 1])
    assert rows == ["value,cumulative", *(f"{x},{s}" for x, s in enumerate(sums, -2))]


def test_enc_is_n_and_k_then_the_length_and_the_cells(cli, tmp_path):
    (tmp_path / "w").write_text("2\n1\n1\n")
    assert cli("export --format enc --weights", tmp_path / "w") == "3 2\n7 2 6 4 5 -3 -2 -1\n"
    first, second = cli("export --format enc --sigma 3.2 --tv-bound 2^-90").splitlines()
    length, *cells = map(int, second.split())
    assert (first, length) == ("73 94", len(cells))
    assert cells == ddg.encode(oascrypt.gaussian(3.2, 2**-90).terms[0][1])


def test_two_samplers_of_one_name_do_not_compile_together(cli, tmp_path):
    cli("export --sigma 3.2 -o", tmp_path / "error.h")
    cli("export --sigma 2^20 -o", tmp_path / "flood.h")
    (tmp_path / "both.c").write_text('#include "error.h"\n#include "flood.h"\n')
    command = [os.environ.get("CC", "cc"), "-fsyntax-only", "both.c"]
    compiled = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert compiled.returncode != 0
    assert "another --name" in compiled.stderr
