/* Klein's sampler: one lattice point near each centre, in fixed point with limbs of 24 bits.
 *
 * The rest r starts as the centre. For each basis row b, from the last to the first,
 *
 *     z = floor(<r, d> + K X + Y)    and    r = r - z b,
 *
 * where d is the row's dual Gram-Schmidt vector. The point is what has been taken from the centre.
 * docs/proofs/lattices.md shows that no word overflows, but where a residue is all that is needed.
 *
 * Secret: the table, the noise, the centres and the points. All else is public.
 */
#ifndef OASCRYPT_LATTICE_H
#define OASCRYPT_LATTICE_H

#include <stddef.h>
#include <stdint.h>

enum {
    OAS_MAX_DUAL_LIMBS = 28,
    OAS_MAX_LANES = 8,
    OAS_ALIGNMENT = 8 * OAS_MAX_LANES, /* the bytes of the widest vector */
    OAS_UNUSED_LIMBS = 2,      /* see oas_lattice_fraction */
    OAS_MAX_CENTRE_LIMBS = 32, /* below the binary point */
    OAS_GUARD_LIMBS = 6,       /* of a reciprocal, below those of the centre: see centres.h */
    OAS_RECIPROCAL_LIMBS = 1 + OAS_MAX_CENTRE_LIMBS + OAS_GUARD_LIMBS
};

/* What the 64-bit word of a centre holds: an int64, the bits of a double, or a numerator. */
typedef enum { OAS_INTEGERS, OAS_DOUBLES, OAS_FRACTIONS } oas_centre_kind;

/* Only fractions read the last two fields. Their denominator d is in [1, 2^63]. */
typedef struct {
    oas_centre_kind kind;
    int is_signed;
    uint32_t reciprocal[OAS_RECIPROCAL_LIMBS]; /* entry k is floor(2^(24 k) / d) modulo 2^24 */
} oas_centres;

/* The table has a row for each step. A row has planes of oas_lattice_stride() words, with one word
 * for each column, then one for K, and then zeros. A word holds two 32-bit halves, the low one
 * first. The halves of a column are the `limbs` signed limbs of d, padded to whole words, and then
 * floor(b / 2^(24 c)) modulo 2^32 for each c under `whole`. */
typedef struct {
    size_t rank, columns;
    size_t limbs;        /* of d */
    size_t below;        /* of those, the ones below the binary point, from 2 to `limbs` */
    size_t whole;        /* limbs of the rest above the binary point, from 2 to `limbs` */
    size_t windows;      /* Y is a sum of so many words, one for each limb of d from `first` on */
    size_t first;        /* at least 1, and first + windows <= below + 1 */
    const uint64_t *table;
} oas_lattice;

/* Points that are drawn together. The noise of point v's step i is at noise[v * rank + i]: first
 * X, and then each word of Y, `stride` further on. `scratch` is zero before and after. */
typedef struct {
    size_t count, stride;
    const oas_centres *centres;
    const uint64_t *noise;
    uint64_t *points; /* the centres, until their points replace them */
    uint64_t *scratch;
} oas_batch;

/* The first multiple of OAS_ALIGNMENT bytes, which is under OAS_MAX_LANES words further on. */
static inline uint64_t *oas_aligned(uint64_t *words)
{
    return words + ((-(uintptr_t)words & (OAS_ALIGNMENT - 1)) >> 3);
}

static inline size_t oas_lattice_stride(const oas_lattice *lattice)
{
    return (lattice->columns | (OAS_MAX_LANES - 1)) + 1;
}

static inline size_t oas_lattice_planes(const oas_lattice *lattice)
{
    return ((lattice->limbs + 1) >> 1) + ((lattice->whole + 1) >> 1);
}

/* The limbs of the rest below the binary point. A product counts if it reaches limb 1 of d. The top
 * limb of d is limb `limbs` - 1, so one with a lower limb of the rest than these never would. */
static inline size_t oas_lattice_fraction(const oas_lattice *lattice, const oas_centres *centres)
{
    return centres->kind == OAS_INTEGERS ? 0 : lattice->limbs - OAS_UNUSED_LIMBS;
}

/* The words of scratch space for a batch of so many points: the centres' floors, and the rest. */
static inline size_t oas_lattice_room(const oas_lattice *lattice, size_t count,
                                      const oas_centres *centres)
{
    const size_t limbs = 1 + oas_lattice_fraction(lattice, centres) + lattice->whole;
    return OAS_MAX_LANES + limbs * oas_lattice_stride(lattice) * (count > 1 ? OAS_MAX_LANES : 1);
}

#endif
