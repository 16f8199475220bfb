/* The factor K that turns noise of variance V into noise of a secret width sigma.
 *
 * Write the double sigma as m 2^E with m in [1/2, 1), and sigma^2 - V as U 4^(E - s) with U in
 * [1/4, 1). The plan keeps V under (1 - 2^-14) sigma^2, so s is at most 7. This file finds s and
 *
 *     root = floor(sqrt(U) 2^(24 digits))
 *
 * exactly, in a fixed number of integer steps. docs/proofs/rounding.md bounds each step.
 *
 * Here limb k has the unit 2^(-24 (k + 1)), so the highest limb comes first.
 */
#include "kernels/limbs.h"

enum { SQUARE_LIMBS = 6 };

/* The most vectors in a tile: enough to hide the wait for each digit of the root, and few enough
 * that one limb of them stays in registers. */
enum { VECTORS = LANES < 4 ? 4 : 8 };

/* rest = m^2 - V / 4^E, carried. `octave` gets E minus the least width's E. */
TARGET OAS_INLINE void subtract_variance(tile rest, lanes *octave, const oas_widths *form,
                                         const uint64_t *widths)
{
    for (size_t k = SQUARE_LIMBS; k < 2 * form->digits; k++)
        EACH(v, rest)
            limb(rest, k)[v] = all(0);
    EACH(v, rest) {
        const lanes bits = load_words(widths, v);
        const lanes a = (bits >> 29 & LIMB_MASK) | 1 << 23, b = bits >> 5 & LIMB_MASK;
        const lanes c = bits << 19 & LIMB_MASK;
        octave[v] = (bits >> 52) - form->exponent;
        limb(rest, 0)[v] = all(0);
        limb(rest, 1)[v] = multiply(a, a);
        limb(rest, 2)[v] = multiply(a + a, b);
        limb(rest, 3)[v] = multiply(a + a, c) + multiply(b, b);
        limb(rest, 4)[v] = multiply(b + b, c);
        limb(rest, 5)[v] = multiply(c, c);
    }
    for (size_t k = 0; k < form->variance_limbs; k++)
        EACH(v, rest) {
            const lanes variance = all(form->variance), n = LIMB * k - 2 * octave[v];
            limb(rest, k)[v] -= (up(variance, n) | down(variance, -n)) & LIMB_MASK;
        }
    for (size_t k = SQUARE_LIMBS - 1; k > 0; k--)
        EACH(v, rest) {
            limb(rest, k - 1)[v] += halve(limb(rest, k)[v], LIMB);
            limb(rest, k)[v] &= LIMB_MASK;
        }
}

/* Multiplies `rest` by 4^s to make it U, and takes s from `octave`. */
TARGET OAS_INLINE void normalise(tile rest, lanes *octave)
{
    EACH(v, rest) {
        lanes s = {0};
#pragma GCC unroll 8
        for (unsigned pairs = 1; pairs <= OAS_MOST_PAIRS; pairs++)
            s += (limb(rest, 0)[v] - (UINT64_C(1) << (LIMB - 2 * pairs))) >> 63;
        octave[v] -= s;
#pragma GCC unroll 8
        for (size_t k = 0; k < SQUARE_LIMBS; k++)
            limb(rest, k)[v] = up(limb(rest, k)[v], s + s);
    }
}

/* y = 2^29 / sqrt(U) to within a factor 1 +- 2^-27: a line that is within 9%, then four steps
 * of Newton's y (3 - U y^2) / 2. `u` is scratch, for U in units of 2^-30. */
TARGET OAS_INLINE void inverse_root(lanes *y, lanes *u, tile rest)
{
    EACH(v, rest) {
        u[v] = ((limb(rest, 0)[v] << LIMB) + limb(rest, 1)[v] + (limb(rest, 2)[v] >> LIMB)) >> 18;
        y[v] = (UINT64_C(273) << 22) - (multiply(u[v], all(39)) >> 6); /* 273/128 - 39 U/32 */
    }
    for (unsigned step = 0; step < 4; step++)
        EACH(v, rest) {
            const lanes near_one = multiply(multiply(u[v], y[v]) >> 30, y[v]) >> 29;
            y[v] = multiply(y[v], (UINT64_C(3) << 29) - near_one) >> 30;
        }
}

/* The root, one signed digit at a time, as in long division. `rest` stays exactly U minus the
 * square of the digits so far, and each digit is the nearest to rest / (2 sqrt(U)). */
TARGET OAS_INLINE void extract_root(tile root, size_t digits, tile rest, const lanes *y)
{
    for (size_t i = 0; i < digits; i++) {
        const unsigned shift = i == 0 ? 33 : 34; /* the first digit is U / sqrt(U), not halved */
        lanes twice[VECTORS];
        EACH(v, rest) {
            limb(rest, i + 1)[v] += limb(rest, i)[v] << LIMB;
            const lanes top = (limb(rest, i + 1)[v] + halve(limb(rest, i + 2)[v], LIMB)) >> 20;
            const lanes digit = halve(multiply(top, y[v]) + (UINT64_C(1) << (shift - 1)), shift);
            limb(rest, 2 * i + 1)[v] -= multiply(digit, digit);
            limb(root, i)[v] = digit;
            twice[v] = digit + digit;
        }
        for (size_t j = 0; j < i; j++)
            EACH(v, rest)
                limb(rest, i + j + 1)[v] -= multiply(twice[v], limb(root, j)[v]);
    }
    /* The digits are now within 1 of the true root, so the sign of `rest` gives its floor. */
    for (size_t k = 2 * digits - 1; k > digits; k--)
        EACH(v, rest)
            limb(rest, k - 1)[v] += halve(limb(rest, k)[v], LIMB);
    EACH(v, rest)
        limb(root, digits - 1)[v] -= limb(rest, digits)[v] >> 63;
}

/* Fills `digits` limbs of `root`, and uses the 2 digits + 1 after them. `octave` gets E - s,
 * less the least width's E. */
TARGET OAS_INLINE void find_root(tile root, lanes *octave, const oas_widths *form,
                                 const uint64_t *widths)
{
    const tile rest = after(root, form->digits + 1);
    lanes *y = limb(root, form->digits);
    subtract_variance(rest, octave, form, widths);
    normalise(rest, octave);
    inverse_root(y, root.at, rest);
    extract_root(root, form->digits, rest, y);
}
