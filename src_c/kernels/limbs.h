/* Exact arithmetic on a tile of long numbers in base 2^24, one number to a 64-bit lane.
 *
 * Limbs are signed and may run far past 2^24, so sums and products need no carry until the end.
 * The file that includes this one defines:
 *
 *     lanes                     a vector of at most eight uint64_t
 *     SIGNED_SHIFT              whether one instruction shifts them with their signs
 *     opaque_lanes(v)           a value barrier
 *     widen(digits)             one 16-bit digit in each lane
 *     multiply(a, b)            the product of the low halves, each read as an int32_t
 *     product(a, b)             the same, each read as a uint32_t
 *     up(v, n), down(v, n)      v << n and v >> n in each lane, or 0 where n is not in [0, 63]
 *     zip(a, b, run, second)    `run` lanes of a, then of b, and so on in turn, fill two vectors:
 *                               this is the first or the second of them
 *     unzip(a, b, run, second)  the reverse: every other run of a and then of b, from the first or
 *                               the second on. In both, `run` is a public power of two under LANES.
 */
#ifndef OASCRYPT_LIMBS_H
#define OASCRYPT_LIMBS_H

#include "ct.h"
#include "oascrypt.h"

enum { LANES = sizeof(lanes) / sizeof(uint64_t), LIMB = OAS_LIMB_BITS, LIMB_MASK = (1 << LIMB) - 1 };

typedef int64_t signed_lanes __attribute__((vector_size(sizeof(lanes))));

/* Scratch space. Limb k of a tile's numbers is the `vectors` vectors from at + k * vectors on. */
typedef struct {
    lanes *at;
    size_t vectors;
} tile;

#define EACH(v, numbers) for (size_t v = 0; v < (numbers).vectors; v++)

TARGET OAS_INLINE lanes *limb(tile numbers, size_t k)
{
    return numbers.at + k * numbers.vectors;
}

/* The space after the first `limbs` limbs. */
TARGET OAS_INLINE tile after(tile numbers, size_t limbs)
{
    return (tile){limb(numbers, limbs), numbers.vectors};
}

TARGET OAS_INLINE lanes all(uint64_t word)
{
    return (lanes){0} + word;
}

TARGET OAS_INLINE lanes load_words(const uint64_t *words, size_t v)
{
    lanes loaded;
    memcpy(&loaded, words + LANES * v, sizeof loaded);
    return loaded;
}

TARGET OAS_INLINE void store_words(uint64_t *words, size_t v, lanes stored)
{
    memcpy(words + LANES * v, &stored, sizeof stored);
}

/* Little-endian words, at any address. */
TARGET OAS_INLINE lanes load_little(const uint8_t *bytes)
{
    lanes loaded;
    memcpy(&loaded, bytes, sizeof loaded);
    for (size_t lane = 0; CT_BIG_ENDIAN && lane < LANES; lane++)
        loaded[lane] = __builtin_bswap64(loaded[lane]);
    return loaded;
}

/* floor(v / 2^n), for a public n. */
TARGET OAS_INLINE lanes halve(lanes v, unsigned n)
{
    const uint64_t top = UINT64_C(1) << 63;
    return SIGNED_SHIFT ? (lanes)((signed_lanes)v >> n) : ((v ^ top) >> n) - (top >> n);
}

/* All ones where v is negative. The barrier keeps the compiler from knowing it for a mask. */
TARGET OAS_INLINE lanes negative(lanes v)
{
    return opaque_lanes((lanes)((signed_lanes)v >> 63));
}

/* floor(v * 2^n) modulo 2^64, for a secret n of either sign. */
TARGET OAS_INLINE lanes scaled_by(lanes v, lanes n)
{
    const lanes sign = negative(v), right = negative(n);
    return up(v, n) | ((down(v ^ sign, -n) ^ sign) & right);
}

#endif
