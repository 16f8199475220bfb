/* Secret centres in fixed point, exactly, from integers, doubles or fractions.
 *
 * No floating-point instruction and no division touches a centre. Which kind they are is public,
 * and so is a denominator.
 */
#ifndef OASCRYPT_CENTRES_H
#define OASCRYPT_CENTRES_H

#include "kernels/limbs.h"
#include "rounding/round.h"

/* Leaves each limb in [0, 2^24), but for the last. */
TARGET OAS_INLINE void carry(tile numbers, size_t limbs)
{
    EACH(v, numbers) {
        lanes sum = limb(numbers, 0)[v];
        for (size_t k = 1; k < limbs; k++) {
            limb(numbers, k - 1)[v] = sum & LIMB_MASK;
            sum = limb(numbers, k)[v] + halve(sum, LIMB);
        }
        limb(numbers, limbs - 1)[v] = sum;
    }
}

/* Both of these write `fraction` limbs in [0, 2^24), and then the floor as one whole word. */
TARGET OAS_INLINE void split_doubles(tile numbers, size_t fraction, const lanes *words)
{
    EACH(v, numbers) {
        const lanes value = signed_significand(words[v]);
        const lanes shift = exponent_above(words[v], fraction);
        for (size_t k = 0; k < fraction; k++)
            limb(numbers, k)[v] = scaled_by(value, shift - LIMB * k) & LIMB_MASK;
        limb(numbers, fraction)[v] = scaled_by(value, shift - LIMB * fraction);
    }
}

/* The numerator a times 1/d, cut off OAS_GUARD_LIMBS below the last limb that is kept. In units of
 * the lowest limb the cut costs less than |a| < 2^64, so with 2^64 more the product is too high,
 * and by less than 2^65. The exact a/d is at least 2^144/d >= 2^81 units below the next multiple
 * of the last limb that is kept, so no kept limb changes. */
TARGET OAS_INLINE void split_fractions(tile numbers, size_t fraction, const oas_centres *form,
                                       const lanes *words)
{
    const size_t below = fraction + OAS_GUARD_LIMBS;
    EACH(v, numbers) {
        const lanes low = words[v] & LIMB_MASK, middle = words[v] >> LIMB & LIMB_MASK;
        const lanes top = form->is_signed ? halve(words[v], 2 * LIMB) : words[v] >> 2 * LIMB;
        lanes sum = all(0), next = all(0), third = all(UINT64_C(1) << (64 - 2 * LIMB));
        for (size_t k = 0;; k++) { /* the three sums are those of limbs k, k + 1 and k + 2 */
            const lanes digit = all(form->reciprocal[below - k]);
            sum += multiply(low, digit);
            next += multiply(middle, digit);
            third += multiply(top, digit);
            if (k == below)
                break;
            if (k >= OAS_GUARD_LIMBS)
                limb(numbers, k - OAS_GUARD_LIMBS)[v] = sum & LIMB_MASK;
            sum = next + halve(sum, LIMB);
            next = third;
            third = all(0);
        }
        limb(numbers, fraction)[v] = sum + (next << LIMB) + (third << 2 * LIMB);
    }
}

/* Writes floor(centre * 2^(24 fraction)) as fraction + whole limbs, lowest first. Each is in
 * [0, 2^24), but for the last, which is signed and takes what is left. `words` has a vector of
 * centres for each vector of the tile, and their floors replace them.
 *
 * Centres are under 2^63 in size, fraction <= OAS_MAX_CENTRE_LIMBS, and whole >= 1.
 */
TARGET OAS_INLINE void load_centres(tile numbers, size_t fraction, size_t whole,
                                    const oas_centres *form, lanes *words)
{
    const tile above = after(numbers, fraction);
    const size_t limb_bytes = numbers.vectors * sizeof(lanes);
    if (form->kind == OAS_DOUBLES) {
        split_doubles(numbers, fraction, words);
    } else if (form->kind == OAS_FRACTIONS) {
        split_fractions(numbers, fraction, form, words);
    } else {
        memset(numbers.at, 0, fraction * limb_bytes);
        memcpy(above.at, words, limb_bytes);
    }
    memcpy(words, above.at, limb_bytes);
    memset(limb(above, 1), 0, (whole - 1) * limb_bytes);
    carry(above, whole);
}

#endif
