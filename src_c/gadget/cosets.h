/* One split of gadget.h, with a coset in each lane. Every constant is public and the same for all
 * the cosets, and every sum and product is exact.
 *
 * Limb k of `total` has the unit 2^(24 (k - fraction_limbs)).
 */
#ifndef OASCRYPT_COSETS_H
#define OASCRYPT_COSETS_H

#include "gadget/gadget.h"
#include "kernels/limbs.h"

enum { WHOLE_LIMBS = 3 }; /* of the total above the binary point, which make up a word */

TARGET OAS_INLINE void start_with_noise(tile total, const oas_split *split, oas_digits digits)
{
    for (size_t k = 0; k < split->fraction_limbs + WHOLE_LIMBS; k++) {
        const lanes offset = all(split->offset[k]);
        EACH(v, total)
            limb(total, k)[v] = offset;
    }
    for (size_t r = 0; r < split->rows; r++) {
        lanes *to = limb(total, split->limbs[r]);
        const uint16_t *row = digits.at + digits.stride * r;
        const lanes shift = all(split->shifts[r]);
        EACH(v, total)
            to[v] += up(widen(row + LANES * v), shift);
    }
}

/* Limb l of each value. The last takes what is left, as a signed number in its low half. */
TARGET OAS_INLINE lanes value_limb(const oas_split *split, oas_values values, size_t l, size_t v)
{
    const lanes shifted = l < 2 ? load_words(values.words, v) >> LIMB * l
                                : halve(load_words(values.tops, v), LIMB * (unsigned)(l - 2));
    return l + 1 < split->value_limbs ? shifted & LIMB_MASK : shifted;
}

/* Adds scale * value. Products above the top limb are multiples of 2^64, and are left out. */
TARGET OAS_INLINE void add_centre(tile total, const oas_split *split, oas_values values)
{
    const size_t limbs = split->fraction_limbs + WHOLE_LIMBS;
    lanes *piece = limb(total, limbs);
    for (size_t l = 0; l < split->value_limbs; l++) {
        EACH(v, total)
            piece[v] = value_limb(split, values, l, v);
        for (size_t k = 0; k < split->fraction_limbs && k + l < limbs; k++) {
            const lanes scale = all(split->scale[k]);
            EACH(v, total)
                limb(total, k + l)[v] += multiply(piece[v], scale);
        }
    }
}

/* value -= weight * high, in two limbs and a top. `high` is under 2^55 in size. */
TARGET OAS_INLINE void take_off(oas_values values, size_t v, uint64_t weight, lanes high)
{
    const lanes w0 = all(weight & LIMB_MASK), w1 = all(weight >> LIMB & LIMB_MASK);
    const lanes w2 = all(weight >> 2 * LIMB), h0 = high & LIMB_MASK, h1 = high >> LIMB;
    const lanes word = load_words(values.words, v);
    const lanes first = (word & LIMB_MASK) - multiply(h0, w0);
    const lanes second =
        (word >> LIMB & LIMB_MASK) - multiply(h0, w1) - multiply(h1, w0) + halve(first, LIMB);
    const lanes top = load_words(values.tops, v) - multiply(h0, w2) - multiply(h1, w1) -
                      (multiply(h1, w2) << LIMB) + halve(second, LIMB);
    store_words(values.words, v, (first & LIMB_MASK) | (second & LIMB_MASK) << LIMB | top << 2 * LIMB);
    store_words(values.tops, v, top);
}

TARGET OAS_INLINE void split_tile(const oas_split *split, oas_digits digits, tile total,
                                  oas_values low, oas_values high)
{
    const tile above = after(total, split->fraction_limbs);
    start_with_noise(total, split, digits);
    add_centre(total, split, low);
    for (size_t k = 0; k < split->fraction_limbs; k++)
        EACH(v, total)
            limb(total, k + 1)[v] += halve(limb(total, k)[v], LIMB);
    EACH(v, total) {
        const lanes drawn = limb(above, 0)[v] + (limb(above, 1)[v] << LIMB) +
                            (limb(above, 2)[v] << 2 * LIMB);
        take_off(low, v, split->weight, drawn);
        store_words(high.words, v, drawn);
        store_words(high.tops, v, halve(drawn, OAS_TOP_SHIFT));
    }
}

/* A constant number of vectors lets the compiler unroll every pass over them. */
TARGET static void split_cosets(const oas_split *split, oas_digits digits, size_t count,
                                oas_values low, oas_values high)
{
    enum { VECTORS = 8, STEP = VECTORS * LANES }; /* which divides OAS_BLOCK */
    lanes space[(OAS_MAX_LIMBS + 1) * VECTORS];   /* the total, and one limb of the values */
    for (size_t i = 0; i < count; i += STEP)
        split_tile(split, (oas_digits){digits.at + i, digits.stride}, (tile){space, VECTORS},
                   (oas_values){low.words + i, low.tops + i},
                   (oas_values){high.words + i, high.tops + i});
    ct_wipe(space, (split->fraction_limbs + WHOLE_LIMBS + 1) * VECTORS * sizeof(lanes));
}

#endif
