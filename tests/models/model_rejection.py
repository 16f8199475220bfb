"""A plain model of docs/formats/rejection.md, in Python ints and mpmath at one great precision."""

import hashlib
import math
from fractions import Fraction
from itertools import count, islice

import model
import mpmath

mp = mpmath.MPContext()
mp.prec = 2400


def real(number):
    number = Fraction(number)
    return mp.mpf(number.numerator) / number.denominator


def floor(number):
    return int(mp.floor(number))


def inner(a, b):
    return sum(int(x) * int(y) for x, y in zip(a, b, strict=True))


class Step:
    """`square` is that of sigma, or of s with `from_s`. `norm_square` is that of the bound. If they
    are lists, then so are z and v."""

    def __init__(
        self,
        square,
        norm_square,
        budget,
        repetitions=None,
        bimodal=False,
        from_s=False,
        leak_sign=False,
    ):
        self.listed = isinstance(square, list)
        self.squares = [Fraction(x) for x in self.blocks(square)]
        self.limits = [math.floor(x) for x in self.blocks(norm_square)]
        self.square = Fraction(
            math.lcm(*(x.numerator for x in self.squares)),
            math.gcd(*(x.denominator for x in self.squares)),
        )
        self.weights = [int(self.square / x) for x in self.squares]
        self.limit, self.budget = inner(self.weights, self.limits), Fraction(budget)
        self.bimodal, self.leak_sign, self.from_s = bimodal, leak_sign, from_s
        self.standard = not (bimodal or leak_sign)
        self.rate = self.rate_of(self.square)
        self.sum_bits = 150 + next(i for i in count() if 2**i >= max(self.weights))
        self.stages = math.ceil(Fraction(self.sum_bits + 1, 151))
        self.repetitions = m = Fraction(repetitions or self.default())
        self.tries = 2 * m if leak_sign else m
        self.words = 1
        while self.tries * self.stages * 2**20 > self.budget * 2 ** (64 * self.words):
            self.words += 1
        self.whole = 2 ** (64 * self.words)
        self.one = self.whole // 256
        level = floor(mp.log(real(m)) / self.rate) if self.standard else self.limit
        self.peak = min(level, 2**self.sum_bits)
        scale = self.one * (2 if bimodal else 1) / m
        growth = mp.exp(self.rate * self.peak)
        self.start = floor(real(scale) * growth) if self.peak else math.floor(scale)
        self.factors = [self.factor(k) for k in range(self.sum_bits + 1)]

    def blocks(self, x):
        return x if self.listed else [x]

    def rate_of(self, square):
        return (mp.pi if self.from_s else real("1/2")) / real(square)

    def inners(self, a, b):
        return [inner(*pair) for pair in zip(self.blocks(a), self.blocks(b), strict=True)]

    def default(self):
        if self.limit == 0:
            return 1
        base = self.rate * self.limit
        if not self.standard:
            unit = 2**32 * next(2**b for b in range(513) if 2**b * self.budget >= 1)
            return Fraction(floor(unit * mp.exp(base)), unit)
        unit = 2 ** (32 + math.floor(self.square / self.limit).bit_length())
        usual = mp.exp(base + 2 * mp.sqrt(base * mp.log(real(8 / (7 * self.budget)))))
        return Fraction(floor(unit * usual) + 1, unit)

    def factor(self, k):
        power = self.rate * 2**k
        return floor(self.whole * mp.exp(-power)) if power < 64 * self.words else 0

    def decay(self, x, exponent):
        for k in range(exponent.bit_length()):
            if exponent >> k & 1:
                x = x * self.factors[k] // self.whole
        return x

    def odds(self, z, v):
        t = inner(self.weights, self.inners(z, v))
        t = abs(t) if self.bimodal else t
        if self.leak_sign and t < 0:
            return 0, self.one
        drop = self.peak - inner(self.weights, self.inners(v, v)) + 2 * t
        top = self.one if drop < 0 else self.decay(self.start, drop)
        return top, self.one + (self.decay(self.one, 4 * t) if self.bimodal else 0)

    def keeps(self, coin, z, v):
        """`coin` is 8 * words bytes."""
        top, bottom = self.odds(z, v)
        return int.from_bytes(coin, "little") * bottom < top * self.whole

    def probability(self, z, v):
        top, bottom = self.odds(z, v)
        return Fraction(min(self.whole, math.ceil(Fraction(top * self.whole, bottom))), self.whole)

    def ideal(self, z, v):
        """The papers' chance to accept, as a real number. It uses no weights."""
        rates, m = [self.rate_of(x) for x in self.squares], real(self.repetitions)
        e, t = mp.fdot(rates, self.inners(v, v)), 2 * mp.fdot(rates, self.inners(z, v))
        if self.bimodal:
            return min(1, mp.exp(e) / (m * mp.cosh(t)))
        exact = sum(x / square for x, square in zip(self.inners(z, v), self.squares, strict=True))
        return 0 if self.leak_sign and exact < 0 else min(1, mp.exp(e - t) / m)

    def text(self):
        rule = [2 if self.leak_sign else self.bimodal, self.from_s]
        coin = [self.repetitions.numerator, self.repetitions.denominator, self.words]
        pairs = zip(self.squares, self.limits, strict=True)
        blocks = [[x.numerator, x.denominator, limit] for x, limit in pairs]
        version = 2 if self.leak_sign or len(blocks) > 1 else 1
        lines = [rule + coin, *blocks] if version == 2 else [rule + blocks[0] + coin]
        return f"rejection {version}\n" + "".join(
            " ".join(f"{field:x}" for field in line) + "\n" for line in lines
        )

    def decisions(self, seed, pairs, spawn=()):
        """What a seeded step decides for these pairs (z, v), from the start of its stream."""
        key = model.key_from(seed, hashlib.sha256(self.text().encode()).digest(), spawn)
        stream = model.keystream(key)
        return [self.keeps(bytes(islice(stream, 8 * self.words)), z, v) for z, v in pairs]
