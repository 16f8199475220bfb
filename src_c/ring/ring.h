/* Fast Fourier sampling: one point of a module modulo x^n + 1 near each centre, in fixed point.
 *
 * A polynomial is held as its values at the n/2 roots exp(i pi (4j + 1) / n), or at -1 if n is 1.
 * With c the centre, and for each row of the basis from the last to the first,
 *
 *     t = a combination of c and the z of the later rows, and
 *     z = a polynomial of integers near t, from a descent of the row's tree.
 *
 * The point is the combination of the z by the basis. docs/formats/ring-lattices.md fixes every
 * rounding, and docs/proofs/ring-lattices.md shows that no word overflows.
 *
 * Each of the other files builds on those before it: products.h, levels.h, transforms.h, descent.h,
 * offsets.h and points.h.
 *
 * Secret: the ratios, the factors, the matrix, the noise, the centres and the points.
 */
#ifndef OASCRYPT_RING_H
#define OASCRYPT_RING_H

#include "lattice/lattice.h"

enum { OAS_MAX_RING_LEVELS = 13, OAS_MAX_RING_COLUMNS = 32 }; /* so the degree is at most 2^14 */

/* Complex constants in signed limbs of 24 bits, lowest first. Limb w of constant i is the word
 * at[stride * w + i], whose low half is of the real part and whose high half is of the imaginary
 * part. OAS_MAX_LANES more words may be read after the last constant. A table is quickest if
 * each limb starts on a multiple of OAS_ALIGNMENT bytes. */
typedef struct {
    const uint64_t *at;
    size_t stride;
} oas_constants;

/* A number has `fraction` limbs below the binary point and `whole` above it. A constant has
 * fraction + whole limbs below it, and only those of the matrix have any above it. */
typedef struct {
    size_t rows, columns, degree;
    size_t fraction, whole;
    size_t matrix_limbs; /* from fraction + whole to OAS_MAX_DUAL_LIMBS */
    size_t windows;      /* Y is a sum of so many words, one for each limb from `first` on */
    ptrdiff_t first;     /* may be negative, but first + windows is from 1 to fraction + 1 */

    /* For each level of a tree from the lowest, the root of each pair of values. A level with
     * fewer than OAS_MAX_LANES pairs repeats them to that many. */
    oas_constants roots;
    oas_constants ratios;  /* for each level from the lowest, one for each pair in order of use */
    oas_constants factors; /* K, for each step */
    oas_constants matrix;  /* the values of each term of each combination, in order of use */
} oas_ring;

/* Of a number. */
static inline size_t oas_ring_limbs(const oas_ring *ring)
{
    return ring->fraction + ring->whole;
}

/* Of a polynomial. */
static inline size_t oas_ring_values(const oas_ring *ring)
{
    return (ring->degree + 1) >> 1;
}

/* Of a tree. A polynomial at level l has 2^l values, and the leaves are at level 0. */
static inline size_t oas_ring_levels(const oas_ring *ring)
{
    return (size_t)__builtin_ctzll(oas_ring_values(ring));
}

/* The words that so many numbers take in one limb, on the widest kernel. */
static inline size_t oas_ring_padded(size_t count)
{
    return (count + OAS_MAX_LANES - 1) & ~(size_t)(OAS_MAX_LANES - 1);
}

/* The roots of the level whose halves have 2^l values. */
static inline oas_constants oas_ring_roots(const oas_ring *ring, size_t l)
{
    oas_constants roots = ring->roots;
    while (l-- > 0)
        roots.at += oas_ring_padded((size_t)1 << l);
    return roots;
}

/* The words of scratch space for a batch of so many points, on any kernel. `lay_out` in points.h
 * shares them out. */
static inline size_t oas_ring_room(const oas_ring *ring, size_t count)
{
    const size_t two_vectors = 2 * OAS_MAX_LANES; /* a strip is padded to a multiple of them */
    const size_t limbs = oas_ring_limbs(ring), complex = 2 * limbs;
    const size_t points = count < OAS_MAX_LANES ? count : OAS_MAX_LANES;
    const size_t values = oas_ring_values(ring) < two_vectors ? two_vectors : oas_ring_values(ring);
    const size_t strips = (ring->columns + ring->rows) * complex * points * values;
    const size_t transform = (complex + 2) * values;
    const size_t halves = 2 * complex * (points * values + two_vectors * oas_ring_levels(ring));
    const size_t repeated = limbs * OAS_MAX_LANES;
    const size_t steps = oas_ring_padded(ring->rows * ring->degree);
    const size_t offsets = limbs * (points * steps + OAS_MAX_LANES);
    return OAS_MAX_LANES + strips + transform + halves + repeated + offsets; /* with room to align */
}

#endif
