/* The descent of one row's tree, which replaces a target by a polynomial of integers near it.
 *
 * It goes depth first, to the odd half before the even one, since each step moves the targets of
 * all the later ones. A leaf is a polynomial a + bx modulo x^2 + 1, whose one value is a + ib.
 *
 * Up to LANES points descend together. Each strip of levels.h then has a polynomial for each point,
 * and at a leaf lane k belongs to point k.
 */
#ifndef OASCRYPT_DESCENT_H
#define OASCRYPT_DESCENT_H

#include "ring/levels.h"

typedef struct {
    const oas_ring *ring;
    size_t points;
    level levels[OAS_MAX_RING_LEVELS]; /* entry l has the halves with 2^l values each */
    lanes *even[OAS_MAX_RING_LEVELS], *odd[OAS_MAX_RING_LEVELS]; /* the strips of those halves */
    tile offsets;    /* K X + Y, carried. Word points * step + k of a limb is for point k. */
    lanes *repeated; /* room for the limbs of one constant */
} tree;

/* Replaces a real number by floor(number + the step's offset), carried. The number need not be.
 * It reads up to LANES - 1 words past the last offset. */
TARGET OAS_INLINE void take_step(size_t limbs, const tree *t, lanes *number, size_t step)
{
    const size_t fraction = t->ring->fraction;
    const tile offsets = t->offsets;
    const size_t first = t->points * step;
    lanes sum = all(RAISED);
    for (size_t l = 0; l < limbs; l++) {
        const lanes offset = load_words((const uint64_t *)limb(offsets, l) + first, 0);
        sum = with_column(sum, empty_column() + offset + number[l]);
        number[l] = l < fraction ? all(0) : limb_from(sum, l, limbs);
    }
}

/* Draws a leaf's imaginary part at `step`, and then its real part. Degree 1 has only the latter. */
TARGET OAS_FOLDED void draw_leaf_with(size_t limbs, const tree *t, lanes *leaf, size_t step)
{
    if (t->ring->degree > 1)
        take_step(limbs, t, leaf + limbs, step++);
    take_step(limbs, t, leaf, step);
}

TARGET OAS_APART void draw_leaf(const tree *t, lanes *restrict leaf, size_t step)
{
    WITH_LIMBS(draw_leaf_with, oas_ring_limbs(t->ring), t, leaf, step)
}

/* The ratios of the node whose halves are at level l, and whose first step is `step`. A node has
 * four steps for each pair. Where a vector holds several points, its ratios are repeated for each. */
TARGET OAS_INLINE oas_constants ratios_at(const tree *t, size_t l, size_t step)
{
    const oas_ring *ring = t->ring;
    const size_t steps = ring->rows * ring->degree; /* each level has ratios for them all */
    const oas_constants ratios = constants_from(ring->ratios, (l * steps + step) >> 2);
    const size_t pairs = t->levels[l].pairs;
    if (pairs >= LANES || t->points == 1)
        return ratios;
    for (size_t w = 0; w < oas_ring_limbs(ring); w++) {
        lanes ratio = constant_limb(ratios, w);
        for (size_t run = pairs; run < LANES; run *= 2)
            ratio = zip(ratio, ratio, run, 0);
        t->repeated[w] = ratio;
    }
    return (oas_constants){.at = (const uint64_t *)t->repeated, .stride = LANES};
}

/* Replaces the targets in the strip f, which have 2^height values each, by their draws, carried.
 * It uses the offsets from `step` on, one for each coefficient, and spoils the halves of the levels
 * under `height`. The recursion is at most OAS_MAX_RING_LEVELS deep. */
TARGET static void descend(const tree *t, size_t height, lanes *f, size_t step)
{
    if (height == 0) {
        draw_leaf(t, f, step);
        return;
    }
    const size_t l = height - 1;
    const level *at = &t->levels[l];
    lanes *even = t->even[l], *odd = t->odd[l];
    split(at, f, even, odd);
    descend(t, l, odd, step);
    turn(at, odd);
    correct(at, f, even, odd, ratios_at(t, l, step));
    descend(t, l, even, step + 2 * at->pairs);
    merge(at, f, even, odd);
}

#endif
