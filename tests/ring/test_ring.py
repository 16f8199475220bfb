"""What `ring_lattice` samples: against enumeration, the dense sampler, and PQClean's verifier."""

import math

import bases
import falcon
import numpy as np
import pytest
from counting import excess
from model_ring import dense_basis, dense_covariance, times_x

import oascrypt

# T T* + 12 for T = ((2 + 3x), (4x)) modulo x^2 + 1. Its transpose is positive definite too.
TILTED = [[[25, 0], [12, -8]], [[12, 8], [28, 0]]]
SMALL = {  # the basis, the width, and the centre
    "degree 1": ([[[1], [1]], [[0], [2]]], {"sigma": 4}, [[0.3], [-7]]),
    "ideal": ([[[2, 1]]], {"s": 12}, [[1, 0.5]]),
    "degree 4": ([[[1, 1, 0, 0]]], {"sigma": 3}, [[0.5, 0, -3.25, 1]]),
    "one row of two": ([[[1, 1], [2, 0]]], {"sigma": 6}, [[3.5, 0], [1, 1]]),
    "tilted": ([[[1, 0], [0, 1]]], {"covariance": TILTED}, [[2, -1.5], [0, 4]]),
}


@pytest.mark.parametrize("name", SMALL)
def test_small_modules_match_enumeration_and_a_wider_gaussian_does_not(name):
    basis, width, centre = SMALL[name]
    rows, flat = np.array(dense_basis(basis)), np.ravel(centre)
    sigma = width.get("sigma") or width.get("s", 0) / math.sqrt(2 * math.pi)
    inverse = np.linalg.inv(dense_covariance(TILTED) if not sigma else sigma**2 * np.eye(len(flat)))
    reach = 18 if len(rows) == 4 else 40
    points = (np.indices([2 * reach + 1] * len(rows)).reshape(len(rows), -1).T - reach) @ rows
    exponents = ((points - flat) @ inverse * (points - flat)).sum(1) / -2
    points, exponents = points[exponents > -22], exponents[exponents > -22]
    sampler = oascrypt.ring_lattice(basis, tv_bound=2**-40, seed=1, **width)
    samples = sampler.sample(200_000, center=centre).reshape(200_000, -1)
    assert abs(excess(samples, points, np.exp(exponents))) < 4
    assert excess(samples, points, np.exp(exponents / 1.05**2)) > 6


def test_a_covariance_is_that_of_coefficient_i_with_coefficient_0_and_not_its_transpose():
    factor = np.random.default_rng(1).integers(-9, 10, (2, 3, 8))
    dense = np.block([[np.transpose([times_x(f, i) for i in range(8)]) for f in r] for r in factor])
    expected = 9 * (dense @ dense.T + np.eye(16, dtype=int))  # of v = T z, and a little more
    covariance = expected.reshape(2, 8, 2, 8)[..., 0].transpose(0, 2, 1)

    def misfit(given):
        sampler = oascrypt.ring_lattice(covariance=given, tv_bound=2**-40, seed=1)
        seen = np.cov(sampler.sample(40_000).reshape(-1, 16).T)
        return abs(seen - expected).max() / expected.max()

    assert misfit(covariance) < 0.03
    assert misfit(covariance.transpose(1, 0, 2)) > 0.2


@pytest.mark.parametrize("relative_bound", [None, 2**-34])
def test_the_same_bytes_give_the_points_of_the_dense_sampler(relative_bound, kernel):
    basis, rng = bases.ntru_like(32)[::32].reshape(2, 2, 32), np.random.default_rng(1)
    bounds = {"sigma": 260, "tv_bound": 2**-90, "relative_bound": relative_bound}
    ring, dense = (
        oascrypt.ring_lattice(basis, **bounds),
        oascrypt.lattice(dense_basis(basis), **bounds),
    )
    centres, data = rng.normal(0, 2**30, (50, 2, 32)), rng.bytes(50 * dense.block_bytes)
    points = ring.transform(data, center=centres).reshape(50, 64)
    assert points.tolist() == dense.transform(data, center=centres.reshape(50, 64)).tolist()


@pytest.mark.parametrize("degree", [512, 1024])
def test_pqclean_accepts_signatures_made_from_its_own_keys(degree):
    """Its key generation takes no seed, so every run has a new key."""
    scheme = pytest.importorskip(f"pqcrypto.sign.falcon_{degree}")
    public, secret = scheme.generate_keypair()
    signer = oascrypt.ring_lattice(
        falcon.basis_of(secret), falcon.SIGMA[degree], 2**-90, relative_bound=2**-33, seed=1
    )
    accepted = []
    for number in range(30):
        salt, message = bytes([number]) * 40, b"message %d" % number
        centre = falcon.centre_of(salt, message, degree)
        short = centre - (signer(centre) if number % 2 else signer.derive(bytes(32), centre))
        signature = falcon.signature_of(salt, short[1])
        accepted.append(scheme.verify(public, message, signature))
        assert accepted[-1] == ((short**2).sum() <= falcon.SQUARED_BOUND[degree])
        assert short.std() == pytest.approx(falcon.SIGMA[degree], rel=0.15)
        assert not scheme.verify(public, b"another message", signature)
    assert sum(accepted) >= 29  # one in some 100,000 is too long, and Falcon would draw again


def test_falcon_keys_look_alike_from_outside():
    def outside(secret):
        basis = falcon.basis_of(secret)
        signer = oascrypt.ring_lattice(basis, falcon.SIGMA[512], 2**-90, relative_bound=2**-34)
        return (
            repr(signer),
            signer.certificate,
            signer._design.sizes,
            signer._design.form.matrix.shape,
        )

    falcon_512 = pytest.importorskip("pqcrypto.sign.falcon_512")
    assert len({outside(falcon_512.generate_keypair()[1]) for _ in range(3)}) == 1


@pytest.mark.parametrize(
    ("rank", "degree"), [(4, 2048), (2, 2**14)], ids=["IBE", "greatest degree"]
)
def test_a_large_module_gives_short_vectors_of_the_right_coset(rank, degree):
    """The rows (q, 0, ...) and (h_a, ..., 1, ...), for q near 2^38 and the greatest centre."""
    q, rng = 2**38 - 45, np.random.default_rng(1)
    basis = np.zeros((rank, rank, degree), np.int64)
    basis[..., 0] = np.diag([q, *[1] * (rank - 1)])
    basis[1:, 0] = rng.integers(0, q, (rank - 1, degree))
    sampler = oascrypt.ring_lattice(basis, 3 * q, 2**-40, seed=1)
    centre = np.full((rank, degree), 2**sampler._design.centre_bits - 1)
    point = sampler(centre)
    assert (point - centre).std(axis=1) == pytest.approx([3 * q] * rank, rel=0.08)
    for i in (0, 1, degree - 1):  # coefficient i of v_0 - sum(h_a v_a)
        rotated = (times_x([h[0], *(-h[:0:-1])], i) for h in basis[1:, 0].astype(object))
        assert (int(point[0, i]) - sum(map(np.dot, rotated, point[1:].astype(object)))) % q == 0
