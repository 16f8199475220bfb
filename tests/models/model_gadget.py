"""docs/formats/gadget.md in integers and fractions. It imports no oascrypt.

A matrix is rows of polynomials, and a polynomial is a list, of one coefficient if the matrix is
plain. The plan is as a vector file writes it.
"""

import hashlib
import json
import math
from fractions import Fraction
from functools import cache
from itertools import chain

import model_lattice
import model_parts
import model_ring
from model_lattice import written
from reference import mp, real


def product(f, g):
    """Modulo x^n + 1."""
    shifts = (model_ring.times_x(g, i) for i in range(len(f)))
    return [sum(column) for column in zip(*map(scaled, f, shifts), strict=True)]


def scaled(number, f):
    return [number * c for c in f]


def added(*polynomials):
    return [sum(column) for column in zip(*polynomials, strict=True)]


def applied(matrix, vector):
    return [added(*map(product, row, vector)) for row in matrix]


def adjoint(f):
    return [f[0], *(-c for c in f[:0:-1])]


def divided(f, tag, q):
    """f / tag modulo q, through the inverse of the tag's matrix over the rationals.

    The denominators of that inverse divide its determinant, which is a unit modulo q.
    """
    columns = [model_ring.times_x(tag, i) for i in range(len(tag))]
    gram = [[model_lattice.dot(a, b) for b in columns] for a in columns]
    right = [model_lattice.dot(column, f) for column in columns]
    exact = (model_lattice.dot(row, right) for row in model_lattice.inverse(gram))
    return [x.numerator * pow(x.denominator, -1, q) % q for x in map(Fraction, exact)]


def square_length(base, length):
    return sum(base ** (2 * j) for j in range(length))


def split_lengths(length):
    """Every length over 1 that halving meets, the greatest first."""
    if length == 1:
        return []
    return sorted({length, *split_lengths(length // 2), *split_lengths(-(-length // 2))})[::-1]


def blocks(*noises):
    return _blocks(json.dumps(noises))


@cache
def _blocks(text):
    return model_parts.Blocks(*json.loads(text))


def pieces(flat, size):
    return [flat[at : at + size] for at in range(0, len(flat), size)]


class Gadget:
    def __init__(self, trapdoor, left, q, base, plan, *, is_ring, from_s):
        self.trapdoor, self.q, self.base, self.plan = trapdoor, q, base, plan
        self.left = [[[c % q for c in f] for f in row] for row in left]
        self.is_ring, self.from_s = is_ring, from_s
        self.d, self.m, self.n = len(left), len(left[0]), len(left[0][0])
        self.k = len(trapdoor[0]) // self.d
        self.multiple = Fraction(plan["multiple"])
        self.squares = list(map(Fraction, plan["squares"]))
        self.splits = [plan["splits"][str(i)] for i in range(len(plan["splits"]))]

    def matrix(self, tag):
        columns = [applied(self.left, column) for column in zip(*self.trapdoor, strict=True)]
        rows = []
        for a, left in enumerate(self.left):
            powers = [self.base**j if b == a else 0 for b in range(self.d) for j in range(self.k)]
            pairs = zip(powers, columns, strict=True)
            right = [added(scaled(power, tag), scaled(-1, column[a])) for power, column in pairs]
            rows.append([[c % self.q for c in f] for f in left + right])
        return rows

    def covariance(self):
        """Of p1, over sigma_1^2."""
        factor = self.multiple * self.squares[1] / self.squares[0]
        columns = [applied(self.trapdoor, list(map(adjoint, row))) for row in self.trapdoor]
        one = [1, *[0] * (self.n - 1)]
        return [
            [added(scaled(a == b, one), scaled(-factor, columns[b][a])) for b in range(self.m)]
            for a in range(self.m)
        ]

    def exact_upper(self):
        """Klein's sampler for p1, in real numbers."""
        unit = [[[int(a == b), *[0] * (self.n - 1)] for b in range(self.m)] for a in range(self.m)]
        dense = model_ring.dense_covariance(self.covariance())
        covariance = [scaled(self.squares[0], row) for row in dense]
        klein = model_lattice.Klein(model_ring.dense_basis(unit), covariance=covariance)
        if self.from_s:
            klein.variances = [variance / (2 * mp.pi) for variance in klein.variances]
        return klein

    def fixed_upper(self, centre, pairs):
        """p1, as the format rounds it. It needs only the plan."""
        plan = self.plan["upper"]
        if self.is_ring:
            return model_ring.Steps((self.m, self.m, self.n), plan).from_pairs(centre, pairs)
        widest = [model_lattice.RADIX ** plan["constantLimbs"]]  # a spare row, which fixes W
        step_sum = model_lattice.fixed_sum(plan | {"duals": [*plan["duals"], widest]})
        rest, point = list(chain(*centre)), [0] * self.m
        for i in reversed(range(self.m)):
            point[i] = int(mp.floor(step_sum(i, rest, *next(pairs))))
            rest[i] -= point[i]
        return pieces(point, 1)

    def coset_vectors(self, w, data, exact=False):
        """z for each coefficient of w. With `exact`, no scale is rounded."""

        def split(plan, values, scale, weight):
            unit = 1 if exact else 2 ** (24 * plan["fractionLimbs"])
            scale = scale if exact else Fraction(math.floor(scale * unit), unit)
            noise = blocks(plan["y"]).draw(data, len(values))
            noise = (Fraction(y, 2 ** plan["point"]) for (y,) in noise)
            high = [math.floor(scale * v + y) for v, y in zip(values, noise, strict=True)]
            return [v - weight * h for v, h in zip(values, high, strict=True)], high

        sums = {(0, self.k): split(self.splits[0], w, Fraction(1, self.q), self.q)[0]}
        for plan, length in zip(self.splits[1:], split_lengths(self.k), strict=True):
            high = length // 2
            low, norms = length - high, [square_length(self.base, n) for n in (high, length)]
            weight = self.base**low
            for start in sorted(start for start, size in sums if size == length):
                halves = split(plan, sums.pop((start, length)), weight * Fraction(*norms), weight)
                sums[start, low], sums[start + low, high] = halves
        return [sums[j, 1] for j in range(self.k)]

    def preimage(self, data, syndrome, tag, exact=False):
        """From an iterator of bytes. With `exact`, nothing is rounded to fixed point."""
        d, n, k, upper = self.d, self.n, self.k, self.plan["upper"]
        drawn = blocks(self.plan["lower"]).draw(data, d * k * n)
        p2 = pieces([x for (x,) in drawn], n)
        moved = applied(self.trapdoor, p2)
        centre = [scaled(-self.multiple, f) for f in moved]
        pairs = iter(blocks(upper["y"], upper["x"]).draw(data, self.m * n))
        if exact:
            klein = self.exact_upper()
            flat = klein.point(list(chain(*centre)), pairs, lambda *at: klein.exact_sum(upper, *at))
            p1 = pieces(flat[0], n)
        else:
            p1 = self.fixed_upper(centre, pairs)

        shifted = [added(f, scaled(-1, g)) for f, g in zip(p1, moved, strict=True)]
        w = []
        for u, image, own in zip(syndrome, applied(self.left, shifted), pieces(p2, k), strict=True):
            terms = [scaled(-(self.base**j), f) for j, f in enumerate(own)]
            w += added(divided(added(u, scaled(-1, image)), tag, self.q), *terms)
        entries = self.coset_vectors([c % self.q for c in w], data, exact)
        z = [entries[j][a * n : (a + 1) * n] for a in range(d) for j in range(k)]
        return list(map(added, p1 + p2, applied(self.trapdoor, z) + z))

    def split_variances(self):
        """Of each split's high part, in the order of the plan."""
        alpha = real(self.squares[1] * self.multiple / (1 + self.multiple))
        alpha /= 2 * mp.pi if self.from_s else 1
        shares = [Fraction(square_length(self.base, self.k), self.q**2)]
        for length in split_lengths(self.k):
            low, high, whole = (
                square_length(self.base, n) for n in (length - length // 2, length // 2, length)
            )
            shares.append(Fraction(low * high, whole))
        return [alpha * real(share) for share in shares]

    def digest(self):
        plan, upper = self.plan, self.plan["upper"]
        text = f"gadget 1\n{'ring' if self.is_ring else 'plain'} "
        text += written([[self.d, self.m, self.n, self.q, self.base]])
        for matrix in (self.trapdoor, self.left):
            text += written(chain(*matrix) if self.is_ring else (chain(*row) for row in matrix))
        numbers = [*self.squares, Fraction(plan["normSquare"]), self.multiple]
        text += f"{'s' if self.from_s else 'sigma'} {written([numbers])}"
        text += model_parts.noise_text(plan["lower"])
        text += "upper " + written(
            [[upper["point"], Fraction(upper["variance"]), upper["exponent"]]]
        )
        limbs = [upper[f"{name}Limbs"] for name in ("fraction", "whole", "constant")]
        text += "limbs " + written([limbs])
        text += model_parts.noise_text(upper["y"]) + model_parts.noise_text(upper["x"])
        for split in self.splits:
            text += "split " + written([[split["point"], split["fractionLimbs"]]])
            text += model_parts.noise_text(split["y"])
        return hashlib.sha256(text.encode()).digest()

    def derived_key(self, key, syndrome, tag):
        message = [c % self.q for c in chain(tag, *syndrome)]
        return model_lattice.derived_key(self.digest(), key, message)
