/* The noise of each step, K X + Y, in fixed point. */
#ifndef OASCRYPT_OFFSETS_H
#define OASCRYPT_OFFSETS_H

#include "ring/descent.h"

/* Vector v of `count` words, with zeros past their end, which lies after LANES * v. */
TARGET OAS_INLINE lanes load_within(const uint64_t *words, size_t count, size_t v)
{
    lanes loaded = all(0);
    if (LANES * (v + 1) <= count)
        return load_words(words, v);
    memcpy(&loaded, words + LANES * v, sizeof *words * (count - LANES * v));
    return loaded;
}

/* Writes the lanes of a vector `apart` words from each other. The barrier keeps out scatters. */
TARGET OAS_INLINE void store_apart(uint64_t *words, size_t apart, lanes stored)
{
    if (apart == 1)
        store_words(words, 0, stored);
    for (size_t lane = 0; apart > 1 && lane < LANES; lane++)
        words[apart * lane] = ct_opaque(stored[lane]);
}

/* Reads the noise of one point, and writes its offsets: those of point k of the tree.
 *
 * `noise` has X for each step, and each word of Y is `stride` further on. X is under the bound of
 * any number, and a word of Y is under 2^50 in size. Word w of Y belongs to limb ring->first + w.
 * One under the lowest limb counts only by its carry. */
TARGET OAS_APART void find_offsets(const tree *t, size_t k, const uint64_t *noise, size_t stride)
{
    const oas_ring ring = *t->ring;
    const size_t limbs = oas_ring_limbs(&ring), steps = ring.rows * ring.degree, points = t->points;
    const tile offsets = t->offsets;
    const uint64_t *y = noise + stride;
    lanes x[OAS_MAX_DUAL_LIMBS]; /* it is whole, so only the limbs from ring.fraction on are used */
    for (size_t v = 0; v < vectors_for(steps); v++) {
        const oas_constants factor = constants_from(ring.factors, LANES * v);
        lanes rest = load_within(noise, steps, v), low = all(0);
        for (size_t l = ring.fraction; l < limbs; l++, rest = halve(rest, LIMB))
            x[l] = l + 1 < limbs ? rest & LIMB_MASK : rest;
        for (size_t w = 0; ring.first + (ptrdiff_t)w < 0; w++)
            low = halve(low + load_within(y + stride * w, steps, v), LIMB);

        lanes sum = real_column(limbs, all(RAISED), 0, ring.fraction, x, factor);
        for (size_t l = 0; l < limbs; l++) {
            const size_t w = l - (size_t)ring.first; /* past the last if it is before the first */
            const size_t lowest = l < ring.fraction ? ring.fraction : l + 1;
            lanes column = real_column(limbs, empty_column(), l + 1, lowest, x, factor);
            if (l == 0)
                column += low;
            if (w < ring.windows)
                column += load_within(y + stride * w, steps, v);
            sum = with_column(sum, column);
            uint64_t *first = (uint64_t *)(limb(offsets, l) + points * v) + k;
            store_apart(first, points, limb_from(sum, l, limbs));
        }
    }
    ct_wipe(x, limbs * sizeof *x);
}

#endif
