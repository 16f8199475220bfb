/* The functions that every kernel shares, compiled once for each instruction set. The file that
 * includes this one defines look_up, TARGET, and what limbs.h asks for. */
#include "fixed/reserve.h"
#include "fixed/sum.h"
#include "gadget/cosets.h"
#include "lattice/klein.h"
#include "ring/points.h"
#include "rounding/round.h"

/* As `dot`, with the totals held in registers from the first row to the last. It asks for later
 * memory a few lines at a time, so that waiting for them overlaps with the arithmetic. */
TARGET OAS_INLINE void vector_dot(uint64_t *total, const uint64_t *coefficients, size_t rows,
                                  const uint16_t *digits, size_t stride, size_t count)
{
    enum { TOGETHER = 8 };
    const lanes offset = all(coefficients[0]);
    const size_t done = coefficients[1] == 1; /* such a first row needs no product */
    size_t i = 0;
    for (; LANES > 1 && i + TOGETHER * LANES <= count; i += TOGETHER * LANES) {
        lanes sums[TOGETHER];
        ct_prefetch(total + i, sizeof sums);
#pragma GCC unroll 8
        for (size_t v = 0; v < TOGETHER; v++)
            sums[v] = done ? offset + widen(digits + i + LANES * v) : offset;
        for (size_t r = done; r < rows; r++) {
            const lanes low = all(coefficients[1 + r]), high = low >> 32;
            const uint16_t *row = digits + stride * r + i;
#pragma GCC unroll 8
            for (size_t v = 0; v < TOGETHER; v++)
                sums[v] += product(widen(row + LANES * v), low);
            if (coefficients[1 + r] >> 32 == 0)
                continue;
#pragma GCC unroll 8
            for (size_t v = 0; v < TOGETHER; v++)
                sums[v] += product(widen(row + LANES * v), high) << 32;
        }
#pragma GCC unroll 8
        for (size_t v = 0; v < TOGETHER; v++)
            store_words(total + i, v, sums[v]);
    }
    ct_prefetch(total + i, (count - i) * sizeof *total);
    dot(total + i, coefficients, rows, digits + i, stride, count - i);
}

TARGET static void sum_digits(const oas_sum *sum, oas_digits digits, size_t count, void *out,
                              size_t width)
{
    uint64_t wide[TILE], scaled[TILE];
    size_t first = width <= 2 && !sum->modulus ? short_sums(*sum, digits, count, out, width) : 0;
    for (; first < count; first += TILE) {
        const size_t size = tile_size(count - first);
        uint64_t *total = width == 8 ? (uint64_t *)out + first : wide;
        vector_dot(total, sum->coefficients, sum->rows, digits.at + first, digits.stride, size);
        if (sum->modulus) {
            vector_dot(scaled, sum->quotients, sum->rows, digits.at + first, digits.stride, size);
            reduce(total, scaled, sum->modulus, size);
        }
        if (width < 8)
            narrow((uint8_t *)out + first * width, wide, size, width);
    }
    if (width < 8)
        ct_wipe(wide, sizeof wide);
    if (sum->modulus)
        ct_wipe(scaled, sizeof scaled);
}

#define KERNEL(name) \
    {name, look_up, add_bits, take_bits, below_bound, hand_out, sum_digits, round_tile, draw_points, \
     draw_ring_points, split_cosets}
