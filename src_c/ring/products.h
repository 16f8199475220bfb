/* Fixed-point products of numbers and constants, one to a lane.
 *
 * A real number is `limbs` vectors, lowest first. It is *carried* if each limb is in [0, 2^24), but
 * for the last, which is signed and under 2^30 in size. A complex number is its real part and then
 * its imaginary part. A constant's limbs are signed, and at most 2^24 in size.
 *
 * A product is found column by column from the lowest. Column c is the sum of limb i of the number
 * times limb c + limbs - 1 - i of the constant, and column l + 1 gives limb l of the result. Column
 * 0 counts only by its carry, and products that would lie under it are left out. The proof's
 * section "No word overflows" keeps every column under 2^62 in size.
 */
#ifndef OASCRYPT_PRODUCTS_H
#define OASCRYPT_PRODUCTS_H

#include "kernels/limbs.h"

enum { REAL, IMAGINARY, PARTS };

/* A running sum is a column plus the carry into it. A kernel with no signed shift keeps it too high
 * by this much, so that it is never negative. */
static const uint64_t RAISED = SIGNED_SHIFT ? 0 : UINT64_C(1) << 62;

/* What a running sum carries into the next column. It is too high by RAISED >> LIMB. */
TARGET OAS_INLINE lanes carry_of(lanes sum)
{
    return SIGNED_SHIFT ? halve(sum, LIMB) : sum >> LIMB;
}

/* What a column starts from: the part of RAISED that the carry does not bring along. */
TARGET OAS_INLINE lanes empty_column(void)
{
    return all(RAISED - (RAISED >> LIMB));
}

/* The running sum after one more column. A column is added up apart and the carry comes last, so
 * that the CPU can work on several columns at once. The barrier keeps that order. */
TARGET OAS_INLINE lanes with_column(lanes sum, lanes column)
{
    return carry_of(sum) + opaque_lanes(column);
}

/* Limb l of a carried result, from the running sum that has just taken in that limb's column. */
TARGET OAS_INLINE lanes limb_from(lanes sum, size_t l, size_t limbs)
{
    return l + 1 < limbs ? sum & LIMB_MASK : sum - RAISED;
}

/* The constants from the i-th on. */
OAS_INLINE oas_constants constants_from(oas_constants table, size_t i)
{
    return (oas_constants){table.at + i, table.stride};
}

/* Limb w of the first LANES constants. */
TARGET OAS_INLINE lanes constant_limb(oas_constants table, size_t w)
{
    return load_words(table.at + table.stride * w, 0);
}

/* Returns `start` plus one column of number * constant, for real ones, from the number's limb
 * `first` on. Each limb need only fit an int32_t. The barriers here keep the compiler from
 * regrouping the sums until the registers spill. */
TARGET OAS_INLINE lanes real_column(size_t limbs, lanes start, size_t column, size_t first,
                                    const lanes *number, oas_constants constant)
{
    for (size_t i = first; i < limbs; i++) {
        const lanes c = constant_limb(constant, column + limbs - 1 - i);
        start = opaque_lanes(start + multiply(number[i], c));
    }
    return start;
}

/* Adds to `sums` the same column of (a + ib)(c + id), or with -d if `conjugate`. The first barriers
 * make each limb one load, and not one for each of its uses. */
TARGET OAS_INLINE void add_complex(size_t limbs, lanes sums[PARTS], size_t column, size_t first,
                                   const lanes *number, oas_constants constant, int conjugate)
{
    for (size_t i = first; i < limbs; i++) {
        const lanes a = opaque_lanes(number[i]), b = opaque_lanes(number[limbs + i]);
        const lanes c = opaque_lanes(constant_limb(constant, column + limbs - 1 - i)), d = c >> 32;
        const lanes ac = multiply(a, c), bd = multiply(b, d), bc = multiply(b, c), ad = multiply(a, d);
        sums[REAL] = opaque_lanes(sums[REAL] + (conjugate ? ac + bd : ac - bd));
        sums[IMAGINARY] = opaque_lanes(sums[IMAGINARY] + (conjugate ? bc - ad : bc + ad));
    }
}

/* Writes number * constant to `result`, for complex ones. The number must be carried, and the
 * result is. It may replace the number, since limb l is written after its last use. */
TARGET OAS_INLINE void rotate(size_t limbs, lanes *result, const lanes *number,
                              oas_constants constant, int conjugate)
{
    lanes sums[PARTS] = {all(RAISED), all(RAISED)};
    add_complex(limbs, sums, 0, 0, number, constant, conjugate);
#pragma GCC unroll 9
    for (size_t l = 0; l < limbs; l++) {
        lanes column[PARTS] = {empty_column(), empty_column()};
        add_complex(limbs, column, l + 1, l + 1, number, constant, conjugate);
        sums[REAL] = with_column(sums[REAL], column[REAL]);
        sums[IMAGINARY] = with_column(sums[IMAGINARY], column[IMAGINARY]);
        result[l] = limb_from(sums[REAL], l, limbs);
        result[limbs + l] = limb_from(sums[IMAGINARY], l, limbs);
    }
}

#endif
