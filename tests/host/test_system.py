"""What differs between systems. `make wheels` runs these under Wine too."""

import io
import multiprocessing
import os
import signal
import subprocess
import sys
import threading

import numpy as np
import pytest
from sampler_kinds import KINDS, all_distinct, draw_from

import oascrypt

COMMAND = [sys.executable, "-m", "oascrypt"]
BYTES = ["sample", "--uniform", "256", "--seed", "1", "-n", "4096"]


def output_of(*words, **options):
    return subprocess.run([*COMMAND, *words], capture_output=True, check=True, **options).stdout


def test_binary_output_keeps_the_bytes_that_windows_changes_in_text():
    written = np.load(io.BytesIO(output_of(*BYTES, "--format", "npy", "--dtype", "uint8")))
    assert written.tolist() == oascrypt.uniform(256, seed=1).sample(4096).tolist()
    assert {ord("\n"), ord("\r"), 0x1A} < set(written.tolist())  # the last is Ctrl-Z


def test_lines_end_with_lf_in_samples_reports_and_files(tmp_path):
    output_of("export", "--sigma", "1", "--tv-bound", "2^-9", "-o", tmp_path / "noise.h")
    report = output_of("design", "--sigma", "1", "--tv-bound", "2^-9")
    for text in (output_of(*BYTES), report, (tmp_path / "noise.h").read_bytes()):
        assert text.endswith(b"\n")
        assert b"\r" not in text


def test_a_vector_file_with_cr_lf_and_a_name_outside_the_code_page_is_verified(tmp_path):
    vectors = output_of("kat", "generate", "--sigma", "1", "--tv-bound", "2^-9")
    (tmp_path / "雑音.json").write_bytes(vectors.replace(b"\n", b"\r\n"))
    settings = os.environ | {"PYTHONIOENCODING": "cp1252"}
    assert b"cases hold" in output_of("kat", "verify", tmp_path / "雑音.json", env=settings)


def test_text_that_the_encoding_lacks_is_escaped():
    script = "from oascrypt._host import system; system.prepare_output(); print('\\u03c3')"
    settings = os.environ | {"PYTHONIOENCODING": "cp1252"}
    assert subprocess.check_output([sys.executable, "-c", script], env=settings) == b"\\u03c3\n"


def test_sampling_into_a_pipe_ends_quietly_when_its_reader_goes():
    command = [*COMMAND, "sample", "--uniform", "256", "-n", str(10**12)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.read(10)
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


def test_ctrl_c_stops_a_long_draw():
    """No memory is touched but for the samples that are drawn."""
    sampler, out = oascrypt.gaussian(2**20, seed=1), np.zeros(2**28, np.int32)

    def interrupt_once_it_has_begun():
        while not sampler.bits_used:
            pass
        signal.raise_signal(signal.SIGINT)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        threading.Thread(target=interrupt_once_it_has_begun).start()
        with pytest.raises(KeyboardInterrupt):
            sampler.sample(out=out)
    finally:
        signal.signal(signal.SIGINT, previous)
    assert out[:9].any()
    assert not out[-9:].any()


def test_a_spawned_worker_repeats_a_seeded_sampler_and_nothing_of_an_unseeded_one():
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        for name in ("alias", "rounder", "ring lattice"):
            seeded, unseeded = KINDS[name].used(1), KINDS[name].used(None)
            tasks = [(name, seeded), (name, unseeded), (name, unseeded)]
            repeated, *fresh = pool.starmap(draw_from, tasks, chunksize=1)
            assert repeated == draw_from(name, seeded)
            assert all_distinct(*fresh, draw_from(name, unseeded))


def test_numbers_past_32_bits_pass_whole_where_a_long_has_only_32():
    big = 2**40 + 1
    assert oascrypt.uniform(big, big + 1)() == big
    assert abs(oascrypt.rounder(2)(float(big)) - big) < 99
    assert np.abs(oascrypt.rounder(2).round([big, -big]) - [big, -big]).max() < 99
    sampler = oascrypt.uniform(2**62, seed=1)
    assert sampler._pool.claim_children(big) + big == sampler._pool.spawned
    later = sampler._sibling(sampler._pool.key, bits=2**45)
    later()
    assert 2**45 < later.bits_used < 2**45 + 200
