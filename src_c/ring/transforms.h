/* From a polynomial's coefficients to its values, and back, one whole level at a time.
 *
 * A split of a strip of N polynomials, with the even halves put before the odd ones, gives a strip of
 * 2N. So after the last split, number i of the strip is the leaf whose real part is coefficient i and
 * whose imaginary part is coefficient i + n/2. No pass has to reorder anything.
 *
 * Each half must be whole vectors. A polynomial with fewer than 2 * LANES values is therefore the
 * first of `spread` in its strip, and its leaves come out that far apart. The others are not used.
 */
#ifndef OASCRYPT_TRANSFORMS_H
#define OASCRYPT_TRANSFORMS_H

#include "lattice/centres.h"
#include "ring/levels.h"

typedef struct {
    const oas_ring *ring;
    size_t spread;
    size_t vectors;  /* of numbers in a strip, which holds `spread` polynomials */
    lanes *spare;    /* a second strip. Each pass reads one of the two, and writes the other. */
    uint64_t *words; /* 2 * vectors vectors: the real part of each leaf, and then each imaginary part */
} transform;

/* Reads n words of a centre, of the given kind, and writes the polynomial's values to the strip f,
 * carried. It spoils `spare` and `words`. */
TARGET OAS_APART void evaluate(const transform *t, lanes *f, const oas_centres *kind,
                               const uint64_t *centre)
{
    const size_t limbs = oas_ring_limbs(t->ring), levels = oas_ring_levels(t->ring);
    const size_t degree = t->ring->degree, spread = t->spread, vectors = t->vectors;
    uint64_t *words = t->words;
    lanes *strip = levels & 1 ? t->spare : f, *other = levels & 1 ? f : t->spare; /* to end in f */
    if (spread > 1) /* at degree 1, this is also the imaginary part */
        memset(words, 0, PARTS * vectors * sizeof(lanes));
    for (size_t i = 0; i < degree; i++) /* the barrier keeps out scatters */
        words[spread * i] = ct_opaque(centre[i]);

    const tile coefficients = {.at = other, .vectors = PARTS * vectors};
    load_centres(coefficients, t->ring->fraction, t->ring->whole, kind, (lanes *)words);
    for (size_t v = 0; v < vectors; v++)
        for (size_t l = 0; l < limbs; l++) {
            strip[limbs * (PARTS * v + REAL) + l] = limb(coefficients, l)[v];
            strip[limbs * (PARTS * v + IMAGINARY) + l] = limb(coefficients, l)[vectors + v];
        }

    for (size_t l = 0; l < levels; l++) {
        const level at = level_of(t->ring, l, LANES * vectors);
        lanes *even = strip, *odd = strip + limbs * vectors;
        turn(&at, odd);
        merge(&at, other, even, odd);
        strip = other, other = even;
    }
}

/* The integer nearest to a real number, modulo 2^64. The number need not be carried. */
TARGET OAS_INLINE lanes nearest(size_t limbs, size_t fraction, const lanes *number)
{
    lanes below = all(0), above = all(0);
    for (size_t l = 0; l < fraction; l++)
        below = halve(below, LIMB) + number[l];
    for (size_t l = limbs; l-- > fraction;)
        above = (above << LIMB) + number[l];
    return above + halve(below + (1 << (LIMB - 1)), LIMB);
}

/* Reads a polynomial's values from the strip f, and writes the n integers nearest to its
 * coefficients. It spoils f, `spare` and `words`. */
TARGET OAS_APART void interpolate(const transform *t, uint64_t *integers, lanes *f)
{
    const size_t limbs = oas_ring_limbs(t->ring), fraction = t->ring->fraction;
    const size_t degree = t->ring->degree, spread = t->spread, vectors = t->vectors;
    uint64_t *words = t->words;
    lanes *other = t->spare;
    for (size_t l = oas_ring_levels(t->ring); l-- > 0;) {
        const level at = level_of(t->ring, l, LANES * vectors);
        lanes *even = other, *odd = other + limbs * vectors;
        split(&at, f, even, odd);
        other = f, f = even;
    }
    for (size_t v = 0; v < vectors; v++)
        for (size_t part = 0; part < PARTS; part++, f += limbs)
            store_words(words, vectors * part + v, nearest(limbs, fraction, f));
    for (size_t i = 0; i < degree; i++) /* the barrier keeps out gathers */
        integers[i] = ct_opaque(words[spread * i]);
}

#endif
