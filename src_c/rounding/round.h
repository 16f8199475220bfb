/* floor(centre + noise), exactly, for a tile of secret centres and widths.
 *
 * Doubles are taken apart as integers. No floating-point instruction touches a secret, since
 * some take longer on subnormals. Limb k of `total` has the unit 2^(24 (k - fraction)).
 */
#ifndef OASCRYPT_ROUND_H
#define OASCRYPT_ROUND_H

#include "kernels/limbs.h"
#include "rounding/root.h"

enum { SCRATCH_LIMBS = OAS_MAX_LIMBS + 2 + 3 * OAS_MAX_LIMBS / 2 + 1 };

/* Each limb under the point borrows this from the next, so that its carry is never negative. */
static const uint64_t BIAS = UINT64_C(1) << 62;

TARGET OAS_INLINE void add_noise(tile total, const oas_rounding *form, oas_digits digits)
{
    for (size_t k = 0; k < form->fraction + 3; k++) {
        const uint64_t bias =
            (k < form->fraction ? BIAS : 0) - (k - 1 < form->fraction ? BIAS >> LIMB : 0);
        const lanes offset = all(form->offset[k] + bias);
        EACH(v, total)
            limb(total, k)[v] = offset;
    }
    for (size_t r = 0; r < form->rows;) { /* a run of digits for one limb is summed in registers */
        const size_t k = form->limbs[r];
        lanes sum[VECTORS];
        EACH(v, total)
            sum[v] = limb(total, k)[v];
        do {
            const uint16_t *row = digits.at + digits.stride * r;
            const lanes shift = all(form->shifts[r]);
            EACH(v, total)
                sum[v] += up(widen(row + LANES * v), shift);
        } while (++r < form->rows && form->limbs[r] == k);
        EACH(v, total)
            limb(total, k)[v] = sum[v];
    }
}

/* A double is its signed significand times 2^exponent_above(bits, fraction), in units of the last
 * of `fraction` limbs. A subnormal lies wholly below those, where only its sign counts. */
TARGET OAS_INLINE lanes signed_significand(lanes bits)
{
    const lanes sign = negative(bits), leading = ((bits >> 52 & 0x7ff) + 0x7ff) >> 11 << 52;
    return (((bits << 12 >> 12) | leading) ^ sign) - sign;
}

TARGET OAS_INLINE lanes exponent_above(lanes bits, size_t fraction)
{
    return (bits >> 52 & 0x7ff) + (LIMB * fraction - 1075);
}

/* The noise has no bits below the lowest limb, so the centre's cannot change the floor. Each limb
 * that is written takes the bits of two limbs, where there is room. Limb `fraction` takes the floor. */
TARGET OAS_INLINE void add_doubles(tile total, size_t fraction, const uint64_t *centres, tile scratch)
{
    lanes *value = limb(scratch, 0), *shift = limb(scratch, 1);
    EACH(v, total) {
        const lanes bits = load_words(centres, v);
        value[v] = signed_significand(bits);
        shift[v] = exponent_above(bits, fraction);
    }
    for (size_t k = 0, step; k <= fraction; k += step) {
        step = k + 2 <= fraction ? 2 : 1;
        lanes *restrict to = limb(total, k);
        const uint64_t keep = k < fraction ? (UINT64_C(1) << LIMB * step) - 1 : ~UINT64_C(0);
        EACH(v, total)
            to[v] += scaled_by(value[v], shift[v] - LIMB * k) & keep;
    }
}

/* Adds centre * scale. The plan rounds the scale, 1 / denominator, too finely to move a floor. */
TARGET OAS_INLINE void add_integers(tile total, const oas_rounding *form, const uint64_t *centres,
                                    int is_signed)
{
    for (size_t k = 0; k <= form->fraction; k++) {
        const lanes scale = all(form->scale[k]);
        if (form->scale[k] == 0)
            continue;
        EACH(v, total) {
            const lanes centre = load_words(centres, v);
            const lanes top = is_signed ? halve(centre, 2 * LIMB) : centre >> 2 * LIMB;
            limb(total, k)[v] += multiply(centre & LIMB_MASK, scale);
            limb(total, k + 1)[v] += multiply(centre >> LIMB & LIMB_MASK, scale);
            limb(total, k + 2)[v] += multiply(top, scale);
        }
    }
}

/* Adds K X. K is the root times a secret power of two, which goes to X, the shorter of the two.
 * Products above the top limb are multiples of 2^64, and are left out. */
TARGET OAS_INLINE void add_width(tile total, const oas_rounding *form, oas_digits digits,
                                 const uint64_t *widths, tile scratch)
{
    const oas_widths *scaled = form->widths;
    lanes *x = limb(scratch, 0), *shift = limb(scratch, 1);
    const tile root = after(scratch, 2);
    lanes *piece = limb(root, scaled->digits); /* once find_root is done with it */
    find_root(root, shift, scaled, widths);
    EACH(v, total)
        x[v] = all(scaled->x.coefficients[0]);
    for (size_t r = 0; r < scaled->x.rows; r++) {
        const uint16_t *row = digits.at + digits.stride * (form->rows + r);
        const lanes exponent = all(__builtin_ctzll(scaled->x.coefficients[1 + r] | UINT64_C(1) << 63));
        EACH(v, total)
            x[v] += up(widen(row + LANES * v), exponent);
    }
    for (size_t p = 0; p < scaled->pieces; p++) {
        const uint64_t keep = p + 1 < scaled->pieces ? LIMB_MASK : ~UINT64_C(0);
        const uint64_t lift = OAS_MOST_PAIRS + scaled->lift - LIMB * p;
        EACH(v, total)
            piece[v] = scaled_by(x[v], shift[v] + lift) & keep;
        for (size_t i = scaled->digits, k = scaled->first + p; i-- > 0 && k < form->fraction + 3; k++)
            EACH(v, total)
                limb(total, k)[v] += multiply(limb(root, i)[v], piece[v]);
    }
}

TARGET OAS_INLINE void round_vectors(const oas_rounding *form, oas_digits digits, tile total,
                                     uint64_t *centres, int is_signed, const uint64_t *widths)
{
    const size_t fraction = form->fraction;
    const tile scratch = after(total, fraction + 3);
    add_noise(total, form, digits);
    if (form->scale)
        add_integers(total, form, centres, is_signed);
    else
        add_doubles(total, fraction, centres, scratch);
    if (form->widths)
        add_width(total, form, digits, widths, scratch);

    for (size_t k = 0; k < fraction; k++)
        EACH(v, total)
            limb(total, k + 1)[v] += limb(total, k)[v] >> LIMB;
    EACH(v, total) {
        const lanes whole = limb(total, fraction)[v] + (limb(total, fraction + 1)[v] << LIMB) +
                            (limb(total, fraction + 2)[v] << 2 * LIMB);
        store_words(centres, v, whole);
    }
}

/* A constant number of vectors lets the compiler unroll every pass over them. */
TARGET static void round_tile(const oas_rounding *form, oas_digits digits, size_t count,
                              uint64_t *centres, int is_signed, const uint64_t *widths)
{
    enum { STEP = VECTORS * LANES };
    lanes space[SCRATCH_LIMBS * VECTORS];
    size_t i = 0;
    for (; i + STEP <= count; i += STEP)
        round_vectors(form, (oas_digits){digits.at + i, digits.stride}, (tile){space, VECTORS},
                      centres + i, is_signed, widths + i);
    for (; i < count; i += LANES)
        round_vectors(form, (oas_digits){digits.at + i, digits.stride}, (tile){space, 1},
                      centres + i, is_signed, widths + i);
    const size_t limbs = form->fraction + 3 + 2 + (form->widths ? 3 * form->widths->digits + 1 : 0);
    ct_wipe(space, limbs * (count < STEP ? 1 : VECTORS) * sizeof(lanes));
}

#endif
