"""`timing` sees a leak in each secret that it varies, and none where there is none."""

import os

import numpy as np
import pytest

import oascrypt
from oascrypt._cli.main import main
from oascrypt._kinds.rejection import REJECTION


@pytest.fixture
def timed(monkeypatch, capfd):
    """Runs `timing` by a simulated clock, on which a call is slower if `leak` of it is true.

    Returns the exit status, and each secret that is said to leak. The first calls of each line
    also run the real sampler, which would refuse an input that is not valid.
    """
    now, noise = [0], np.random.default_rng(0).integers(10, size=997).tolist()
    monkeypatch.setattr("oascrypt._cli.leakage.perf_counter_ns", lambda: now[0])
    monkeypatch.setattr("oascrypt._cli.timing.available_kernels", lambda: ["portable"])
    monkeypatch.setattr("oascrypt._kinds.subjects.SAMPLES", 64)
    monkeypatch.setattr("oascrypt._cli.leakage._generator", np.random.default_rng(7))
    monkeypatch.setattr("oascrypt._kinds.subjects.generator", np.random.default_rng(8))

    def slow_down(kind, leak):
        real, calls = kind.transform, [0]

        def transform(self, *arguments, **keywords):
            if calls[0] % 1000 < 20:
                real(self, *arguments, **keywords)
            calls[0] += 1
            now[0] += (
                1000 + noise[calls[0] % 997] + 20 * int(leak(self, *arguments, **keywords) or 0)
            )

        monkeypatch.setattr(kind, "transform", transform)

    def run(flags, kind, leak):
        if kind is not oascrypt.Sampler:
            slow_down(oascrypt.Sampler, lambda sampler, data, **_: data.any())
        slow_down(kind, leak)
        status = main(["timing", "-n", "1000", *flags.split()])
        lines = capfd.readouterr().out.splitlines()
        return status, [line.partition("|")[0][9:].strip() for line in lines if "LEAKS" in line]

    return run


@pytest.mark.parametrize(
    ("leaky", "verdict"),
    [({False}, (0, [])), ({False, True}, (1, [""])), (set(), (1, []))],
    ids=["only the control leaks", "the kernel leaks", "the control is not caught"],
)
def test_the_status_is_0_only_if_just_the_control_leaks(leaky, verdict, timed):
    def leak(sampler, data, **_):
        return sampler.constant_time in leaky and data.any()

    assert timed("", oascrypt.Sampler, leak) == verdict


@pytest.mark.parametrize(
    ("leak", "found"),
    [
        (lambda rounder, data, centres, widths: False, []),
        (lambda rounder, data, centres, widths: 0 < centres[0] < 1e-310, ["subnormal centres"]),
        (lambda rounder, data, c, widths: widths[0] == 3 or not data.any(), ["bytes", "widths"]),
    ],
)
def test_timing_tells_which_secret_of_a_rounder_leaks(leak, found, timed):
    assert timed("--rounder 3,4 --tv-bound 2^-10", oascrypt.Rounder, leak) == (bool(found), found)


@pytest.mark.parametrize(
    ("flags", "secret"),
    [("1100,100", "bytes"), ("30,sqrt(5) --bimodal", "v"), ("2^100,2^90", "z"), ("3,1/2", None)],
)
def test_timing_tells_which_secret_of_the_rejection_step_leaks(flags, secret, timed):
    def leak(step, data, z, v, axis):
        return secret and {"bytes": data, "z": z, "v": v}[secret].any()

    found = [secret] if secret else []
    assert timed(f"--rejection {flags}", oascrypt.Rejection, leak) == (bool(found), found)


def planted(data, center, denominator):
    """A leak for each way in which a lattice may read its secrets."""
    first = center.flat[0]
    return {
        "bytes": not data.any(),
        "integer centres": center.dtype.kind == "i" and not denominator and first < 0,
        "fraction centres": denominator and first % denominator,
        "subnormal centres": 0 < first < 1e-310,
    }


@pytest.mark.parametrize("flags", ["--lattice 5", "--ring-lattice 4"])
@pytest.mark.parametrize(
    "secrets",
    [[], ["bytes", "fraction centres"], ["integer centres", "subnormal centres"]],
    ids=str,
)
def test_timing_tells_which_secret_of_a_lattice_leaks(flags, secrets, timed):
    def leak(lattice, data, center, denominator):
        return sum(bool(planted(data, center, denominator)[secret]) for secret in secrets)

    found = timed(f"{flags} --tv-bound 2^-10", oascrypt.LatticeSampler, leak)
    assert found == (bool(secrets), secrets)


def test_the_rejection_steps_inputs_are_kept_and_rejected():
    call, inputs = REJECTION.subjects(oascrypt.rejection(1100, 100), {})["z"]
    kept = [call(*arguments) for arguments in zip(*inputs(np.ones(50, np.uint8)), strict=True)]
    assert 0.1 < np.mean(kept) < 0.9


def test_each_kernel_is_timed_and_the_users_choice_is_put_back(cli, monkeypatch):
    seen = []
    monkeypatch.setenv("OASCRYPT_KERNEL", "portable")
    monkeypatch.setattr(
        "oascrypt._cli.timing.leakage",
        lambda call, *_: seen.append(repr(call.func.__self__)) or 99 * ("Uniform" not in seen[-1]),
    )
    cli("timing --uniform 7")
    for kernel, sampler in zip(oascrypt.available_kernels(), seen[:-1], strict=True):
        assert f"{kernel} kernel" in sampler
    assert os.environ["OASCRYPT_KERNEL"] == "portable"
