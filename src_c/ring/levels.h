/* The passes between polynomials f(x) = even(x^2) + x odd(x^2) and their two halves.
 *
 * If f has 2p values, then value j is at a root r and value p + j at -r, and value j of each half
 * is at r^2. So f(+-r) = even +- r odd. Those two values are a *pair*.
 *
 * A *strip* is the values of several polynomials of one degree, one polynomial after another. Each
 * 2 * limbs vectors hold LANES of these complex numbers. A pass treats a whole strip, so that its
 * lanes are full even where p is less than LANES. A strip has room for an even number of vectors
 * of numbers. Lanes past its end hold nothing of use, and never reach a lane that does.
 */
#ifndef OASCRYPT_LEVELS_H
#define OASCRYPT_LEVELS_H

#include "ring/products.h"

/* What the passes at one level of a tree need, beside the strips of f and of its halves. */
typedef struct {
    size_t limbs;
    size_t pairs;        /* p, a power of two */
    size_t values;       /* of the strip of f, so each half has half as many */
    oas_constants roots; /* r for each pair, repeated to fill a vector */
} level;

/* The level whose halves have 2^l values each, for a strip of so many values. */
OAS_INLINE level level_of(const oas_ring *ring, size_t l, size_t values)
{
    return (level){.limbs = oas_ring_limbs(ring), .pairs = (size_t)1 << l, .values = values,
                   .roots = oas_ring_roots(ring, l)};
}

/* The vectors that so many numbers fill, in one limb. */
TARGET OAS_INLINE size_t vectors_for(size_t count)
{
    return (count + LANES - 1) >> __builtin_ctz(LANES);
}

/* Vector v of the halves has its pairs in two vectors of f, `apart` from each other. If p is at
 * least LANES, the first holds the values at r and the second those at -r. If it is less, each
 * holds both, in runs of p. */
typedef struct {
    size_t first, apart;
    size_t pair; /* the place of the first lane's pair within its polynomial */
} source;

TARGET OAS_INLINE source source_of(level at, size_t v)
{
    const size_t apart = vectors_for(at.pairs), within = v & (apart - 1);
    return (source){.first = 2 * v - within, .apart = apart, .pair = LANES * within};
}

/* Of one limb of those two vectors: the values at r, or else those at -r. */
TARGET OAS_INLINE lanes side_of(lanes first, lanes second, size_t pairs, int at_minus)
{
    return pairs < LANES ? unzip(first, second, pairs, at_minus) : at_minus ? second : first;
}

/* For one part of the pairs (plus, minus) in `first` and `second`, this writes
 * gap = floor((plus - minus) / 2) over `first`, carried, and minus + gap to `mean`, not carried.
 * A limb is halved by moving it one column down and 23 bits up, so the difference of two limbs must
 * be under 2^32 in size. */
TARGET OAS_INLINE void halve_gap(size_t limbs, size_t pairs, lanes *first, const lanes *second,
                                 lanes *mean)
{
    lanes minus = side_of(first[0], second[0], pairs, 1);
    lanes sum = RAISED + ((side_of(first[0], second[0], pairs, 0) - minus) << (LIMB - 1));
    for (size_t l = 0; l + 1 < limbs; l++) {
        const lanes next_plus = side_of(first[l + 1], second[l + 1], pairs, 0);
        const lanes next_minus = side_of(first[l + 1], second[l + 1], pairs, 1);
        sum = with_column(sum, empty_column() + ((next_plus - next_minus) << (LIMB - 1)));
        first[l] = sum & LIMB_MASK;
        mean[l] = minus + first[l];
        minus = next_minus;
    }
    first[limbs - 1] = carry_of(sum) - (RAISED >> LIMB);
    mean[limbs - 1] = minus + first[limbs - 1];
}

/* Reads f, which need not be carried, and writes both halves. The odd one is carried, and each limb
 * of the even one is less than 2^24 above one of f. It spoils f: each `first` vector is left
 * holding r odd, for `correct`. */
TARGET OAS_FOLDED void split_with(size_t limbs, level at, lanes *f, lanes *even, lanes *odd)
{
    const size_t size = PARTS * limbs;
    for (size_t v = 0; v < vectors_for(at.values >> 1); v++) {
        const source from = source_of(at, v);
        lanes *gap = f + size * from.first;
        for (size_t part = 0; part < size; part += limbs)
            halve_gap(limbs, at.pairs, gap + part, gap + size * from.apart + part,
                      even + size * v + part);
        rotate(limbs, odd + size * v, gap, constants_from(at.roots, from.pair), 1);
    }
}

/* Replaces the odd half by r odd. Both are carried. */
TARGET OAS_FOLDED void turn_with(size_t limbs, level at, lanes *odd)
{
    for (size_t v = 0; v < vectors_for(at.values >> 1); v++, odd += PARTS * limbs)
        rotate(limbs, odd, odd, constants_from(at.roots, source_of(at, v).pair), 0);
}

/* Once the odd half has been drawn and turned: even += ratio (r odd as it was - r odd as drawn).
 * It reads the former from f, as `split` left it, and spoils that. The even half comes out carried.
 * `ratios` has one real constant for each lane of the first max(p, LANES). */
TARGET OAS_FOLDED void correct_with(size_t limbs, level at, lanes *f, lanes *even, lanes *odd,
                                    oas_constants ratios)
{
    for (size_t v = 0; v < vectors_for(at.values >> 1); v++) {
        const source from = source_of(at, v);
        const oas_constants ratio = constants_from(ratios, from.pair);
        lanes *error = f + PARTS * limbs * from.first;
        for (size_t part = 0; part < PARTS; part++, error += limbs, odd += limbs, even += limbs) {
            for (size_t l = 0; l < limbs; l++)
                error[l] -= odd[l];
            lanes sum = real_column(limbs, all(RAISED), 0, 0, error, ratio);
#pragma GCC unroll 9
            for (size_t l = 0; l < limbs; l++) {
                const lanes start = empty_column() + even[l];
                sum = with_column(sum, real_column(limbs, start, l + 1, l + 1, error, ratio));
                even[l] = limb_from(sum, l, limbs);
            }
        }
    }
}

/* Writes one part of the first or the second vector of f that a vector of the halves gives. */
TARGET OAS_INLINE void merge_part(size_t limbs, size_t pairs, lanes *f, const lanes *even,
                                  const lanes *odd, int second)
{
    lanes sum = all(RAISED);
    for (size_t l = 0; l < limbs; l++) {
        const lanes plus = even[l] + odd[l], minus = even[l] - odd[l];
        const lanes value = pairs < LANES ? zip(plus, minus, pairs, second) : second ? minus : plus;
        sum = with_column(sum, empty_column() + value);
        f[l] = limb_from(sum, l, limbs);
    }
}

/* Reads the even half and the turned odd one, and writes f, carried. */
TARGET OAS_FOLDED void merge_with(size_t limbs, level at, lanes *f, const lanes *even,
                                  const lanes *odd)
{
    const size_t size = PARTS * limbs;
    for (size_t v = 0; v < vectors_for(at.values >> 1); v++) {
        const source to = source_of(at, v);
        for (size_t i = size * v, part = 0; part < size; i += limbs, part += limbs) {
            lanes *first = f + size * to.first + part;
            merge_part(limbs, at.pairs, first, even + i, odd + i, 0);
            if (to.first + to.apart < vectors_for(at.values))
                merge_part(limbs, at.pairs, first + size * to.apart, even + i, odd + i, 1);
        }
    }
}

/* Calls function(limbs, ...). For the usual numbers of limbs, the compiler makes a copy of it in
 * which every product is unrolled. */
#define WITH_LIMBS(function, limbs, ...)     \
    switch (limbs) {                         \
    case 5: function(5, __VA_ARGS__); break; \
    case 6: function(6, __VA_ARGS__); break; \
    case 7: function(7, __VA_ARGS__); break; \
    case 8: function(8, __VA_ARGS__); break; \
    case 9: function(9, __VA_ARGS__); break; \
    default: function(limbs, __VA_ARGS__);   \
    }

/* The strips of one pass never overlap. Told so, the compiler keeps limbs in registers. */
TARGET OAS_APART void split(const level *at, lanes *restrict f, lanes *restrict even,
                            lanes *restrict odd)
{
    WITH_LIMBS(split_with, at->limbs, *at, f, even, odd)
}

TARGET OAS_APART void turn(const level *at, lanes *restrict odd)
{
    WITH_LIMBS(turn_with, at->limbs, *at, odd)
}

TARGET OAS_APART void correct(const level *at, lanes *restrict f, lanes *restrict even,
                              lanes *restrict odd, oas_constants ratios)
{
    WITH_LIMBS(correct_with, at->limbs, *at, f, even, odd, ratios)
}

TARGET OAS_APART void merge(const level *at, lanes *restrict f, const lanes *restrict even,
                            const lanes *restrict odd)
{
    WITH_LIMBS(merge_with, at->limbs, *at, f, even, odd)
}

#endif
