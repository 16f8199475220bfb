/* One split of gadget.h, with a coset in each lane. Every constant is public and the same for all
 * the cosets, and every sum and product is exact.
 *
 * scale * value + Y is summed a column at a time, from the lowest limb, in registers.
 */
#ifndef OASCRYPT_COSETS_H
#define OASCRYPT_COSETS_H

#include "gadget/gadget.h"
#include "kernels/limbs.h"

enum {
    WHOLE_LIMBS = 3,  /* of the sum above the binary point, which make up a word */
    SIDE_BY_SIDE = 4  /* vectors of cosets. Their lanes divide OAS_BLOCK */
};

#define EACH_SUM(v) _Pragma("GCC unroll 4") for (size_t v = 0; v < SIDE_BY_SIDE; v++)

/* Limb l of each value. The last takes what is left, as a signed number in its low half. */
TARGET OAS_INLINE lanes value_limb(const oas_split *split, oas_values values, size_t l, size_t v)
{
    const lanes shifted = l < 2 ? load_words(values.words, v) >> LIMB * l
                                : halve(load_words(values.tops, v), LIMB * (unsigned)(l - 2));
    return l + 1 < split->value_limbs ? shifted & LIMB_MASK : shifted;
}

/* Adds column k: that limb of Y's offset, Y's digits there, and the products that land there. */
TARGET OAS_INLINE void add_split_column(lanes *sums, const oas_split *split, size_t k,
                                        oas_digits digits, const lanes *pieces)
{
    const lanes offset = all(split->offset[k]);
    EACH_SUM(v)
        sums[v] += offset;
    for (size_t r = split->starts[k]; r < split->starts[k + 1]; r++) {
        const uint16_t *row = digits.at + digits.stride * split->digit_rows[r];
        const lanes shift = all(split->shifts[r]);
        EACH_SUM(v)
            sums[v] += up(widen(row + LANES * v), shift);
    }
    for (size_t l = 0; l < split->value_limbs && l <= k; l++) {
        const lanes scale = all(split->scale[k - l]);
        EACH_SUM(v)
            sums[v] += multiply(pieces[SIDE_BY_SIDE * l + v], scale);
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

/* Columns above the whole limbs add multiples of 2^64, and are left out. */
TARGET OAS_INLINE void split_vectors(const oas_split *split, oas_digits digits, lanes *pieces,
                                     oas_values low, oas_values high)
{
    lanes sums[SIDE_BY_SIDE];
    for (size_t l = 0; l < split->value_limbs; l++)
        EACH_SUM(v)
            pieces[SIDE_BY_SIDE * l + v] = value_limb(split, low, l, v);
    EACH_SUM(v)
        sums[v] = all(0);
    for (size_t k = 0; k < split->fraction_limbs; k++) {
        add_split_column(sums, split, k, digits, pieces);
        EACH_SUM(v)
            sums[v] = halve(sums[v], LIMB);
    }
    lanes above[SIDE_BY_SIDE]; /* the whole limbs, by Horner's rule */
    EACH_SUM(v)
        above[v] = all(0);
    for (size_t k = WHOLE_LIMBS; k-- > 0;) {
        EACH_SUM(v)
            above[v] <<= LIMB;
        add_split_column(above, split, split->fraction_limbs + k, digits, pieces);
    }
    EACH_SUM(v) {
        const lanes drawn = above[v] + sums[v];
        take_off(low, v, split->weight, drawn);
        store_words(high.words, v, drawn);
        store_words(high.tops, v, halve(drawn, OAS_TOP_SHIFT));
    }
}

TARGET static void split_cosets(const oas_split *split, oas_digits digits, size_t count,
                                oas_values low, oas_values high)
{
    lanes pieces[OAS_VALUE_LIMBS * SIDE_BY_SIDE]; /* the limbs of the values */
    for (size_t i = 0; i < count; i += SIDE_BY_SIDE * LANES)
        split_vectors(split, (oas_digits){digits.at + i, digits.stride}, pieces,
                      (oas_values){low.words + i, low.tops + i},
                      (oas_values){high.words + i, high.tops + i});
    ct_wipe(pieces, sizeof pieces);
}

#endif
