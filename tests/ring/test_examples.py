"""The call that the manual gives for Falcon."""

import importlib
import re
from fractions import Fraction
from pathlib import Path

import falcon
import numpy as np
import pytest

import oascrypt

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs/using/ring-lattices.md").read_text()
FALCON_CALL = re.search(r"```python\n(.*?)```", PAGE, re.DOTALL)[1]


def as_the_manual_signs(basis, hashed, call=FALCON_CALL):
    (g, minus_f), (big_g, minus_big_f) = basis
    names = {"g": g, "f": -minus_f, "G": big_g, "F": -minus_big_f, "n": len(g), "hashed": hashed}
    exec(call, names := names | {"np": np, "oascrypt": oascrypt})
    return names


@pytest.mark.parametrize("degree", [512, 1024])
def test_the_falcon_call_admits_the_worst_key_and_half_its_relative_bound_does_not(degree):
    basis, hashed = np.zeros((2, 2, degree), int), np.zeros(degree, int)
    basis[0, 0, :4] = basis[1, 1, :4] = 129, 13, 3, 2
    assert 0 < (basis[0] ** 2).sum() - 1.17**2 * falcon.Q < 1  # just past what Falcon allows
    certificate = as_the_manual_signs(basis, hashed)["signer"].certificate
    assert certificate.relative <= Fraction(1, 2**34)
    assert 2**64 * certificate.residual_tv <= Fraction(1, 2**128)

    with pytest.raises(ValueError, match=r"allow this one with relative_bound=2\*\*-34\."):
        as_the_manual_signs(basis, hashed, FALCON_CALL.replace("2**-34", "2**-35"))


@pytest.mark.parametrize("degree", [512, 1024])
def test_the_falcon_call_signs_with_a_key_of_pqclean(degree):
    pytest.importorskip("pqcrypto")
    pqclean = importlib.import_module(f"pqcrypto.sign.falcon_{degree}")
    public, secret = pqclean.generate_keypair()
    salt, message = bytes(40), b"a message"
    hashed = falcon.centre_of(salt, message, degree)[0]
    second = as_the_manual_signs(falcon.basis_of(secret), hashed)["s2"]
    assert pqclean.verify(public, message, falcon.signature_of(salt, second))
