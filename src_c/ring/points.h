/* The draw that ring.h describes, from centres and their noise to points.
 *
 * Points go in groups of up to LANES. The descent takes a whole group at once, since one point
 * cannot fill the lanes near the leaves. Everything else takes one point at a time.
 */
#include "ring/descent.h"
#include "ring/offsets.h"
#include "ring/transforms.h"

/* The scratch space of a group, in the order and within the sizes of oas_ring_room. */
typedef struct {
    lanes *strips;            /* one for each polynomial of the centre, and then one for each z */
    size_t polynomial, strip; /* the vectors of one point's share of a strip, and of a whole one */
    transform transform;
    tree tree;
    lanes *end;
} workspace;

/* Fills in `w` for a group of so many points. It touches none of `scratch`. With more than one
 * point, a polynomial must have at least 2 * LANES values, so that no gap lies between two. */
TARGET OAS_INLINE void lay_out(workspace *w, const oas_ring *ring, size_t points, uint64_t *scratch)
{
    const size_t limbs = oas_ring_limbs(ring), levels = oas_ring_levels(ring);
    const size_t values = oas_ring_values(ring), padded = values < 2 * LANES ? 2 * LANES : values;
    const size_t vectors = vectors_for(padded);
    w->strips = (lanes *)oas_aligned(scratch);
    w->polynomial = PARTS * limbs * vectors;
    w->strip = w->polynomial * points;

    lanes *spare = w->strips + w->strip * (ring->columns + ring->rows), *words = spare + w->polynomial;
    w->transform = (transform){.ring = ring, .spread = padded >> levels, .vectors = vectors,
                               .spare = spare, .words = (uint64_t *)words};

    lanes *next = words + PARTS * vectors;
    w->tree.ring = ring;
    w->tree.points = points;
    for (size_t l = 0, pairs = 1; l < levels; l++, pairs *= 2) {
        const size_t half = PARTS * limbs * ((vectors_for(points * pairs) + 1) & ~(size_t)1);
        w->tree.levels[l] = level_of(ring, l, 2 * points * pairs);
        w->tree.even[l] = next;
        w->tree.odd[l] = next + half;
        next += 2 * half;
    }
    w->tree.repeated = next;
    w->tree.offsets = (tile){next + limbs, points * vectors_for(ring->rows * ring->degree) + 1};
    w->end = limb(w->tree.offsets, limbs);
}

/* Point k's polynomial in one of the strips. */
TARGET OAS_INLINE lanes *polynomial(const workspace *w, size_t strip, size_t k)
{
    return w->strips + w->strip * strip + w->polynomial * k;
}

/* Writes to `result` the sum of `terms` polynomials, each times one of the matrix's from the
 * `used`-th on. The first term is at `first`, and each next one a strip further on. All are carried,
 * and the result is none of them.
 *
 * The matrix has limbs above the binary point, so products reach past the result's last limb. That
 * limb is known to fit 32 bits, so only those are kept right. They need one more column, and all
 * the later ones add multiples of 2^48. */
TARGET OAS_APART void combine(const workspace *w, lanes *restrict result, const lanes *first,
                              size_t terms, size_t used)
{
    const oas_ring *ring = w->tree.ring;
    const size_t limbs = oas_ring_limbs(ring), above = ring->matrix_limbs - limbs;
    const size_t values = oas_ring_values(ring);
    for (size_t v = 0; v < vectors_for(values); v++, first += PARTS * limbs, result += PARTS * limbs) {
        lanes sums[PARTS] = {all(RAISED), all(RAISED)};
        for (size_t c = 0; c <= limbs + 1; c++) {
            const size_t lowest = c > above ? c - above : 0; /* it meets the matrix's last limb */
            lanes column[PARTS] = {empty_column(), empty_column()};
            for (size_t term = 0; term < terms && lowest < limbs; term++)
                add_complex(limbs, column, c, lowest, first + w->strip * term,
                            constants_from(ring->matrix, values * (used + term) + LANES * v), 0);
            for (size_t part = 0; part < PARTS; part++) {
                lanes *number = result + limbs * part;
                sums[part] = with_column(sums[part], column[part]);
                if (c > limbs) /* a product with 1 extends the sign of the low 32 bits */
                    number[limbs - 1] = multiply(number[limbs - 1] + (sums[part] << LIMB), all(1));
                else if (c > 0)
                    number[c - 1] = sums[part] & LIMB_MASK;
            }
        }
    }
}

/* Replaces the first w->tree.points centres of the batch by their points. It reads their noise, and
 * spoils all of the workspace. */
TARGET OAS_INLINE void draw_group(const workspace *w, oas_batch batch)
{
    const oas_ring *ring = w->tree.ring;
    const size_t rows = ring->rows, columns = ring->columns, degree = ring->degree;
    const size_t points = w->tree.points;
    size_t used = 0; /* polynomials of the matrix */
    for (size_t k = 0; k < points; k++) {
        find_offsets(&w->tree, k, batch.noise + rows * degree * k, batch.stride);
        for (size_t column = 0; column < columns; column++)
            evaluate(&w->transform, polynomial(w, column, k), batch.centres,
                     batch.points + degree * (columns * k + column));
    }
    for (size_t row = 0; row < rows; row++) {
        const size_t known = columns + row; /* the centre's polynomials, and each z so far */
        for (size_t k = 0; k < points; k++)
            combine(w, polynomial(w, known, k), polynomial(w, 0, k), known, used);
        descend(&w->tree, oas_ring_levels(ring), polynomial(w, known, 0), degree * row);
        used += known;
    }
    lanes *values = polynomial(w, 0, 0); /* the centres are no longer needed */
    for (size_t k = 0; k < points; k++)
        for (size_t column = 0; column < columns; column++) {
            combine(w, values, polynomial(w, columns, k), rows, used + rows * column);
            interpolate(&w->transform, batch.points + degree * (columns * k + column), values);
        }
}

/* Replaces each centre of the batch by its point. It uses oas_ring_room(ring, batch.count) words of
 * scratch space at most, and leaves them zero. */
TARGET static void draw_ring_points(const oas_ring *ring, oas_batch batch)
{
    const size_t most = oas_ring_values(ring) < 2 * LANES ? 1 : LANES;
    while (batch.count > 0) {
        const size_t points = batch.count < most ? batch.count : most;
        workspace w;
        lay_out(&w, ring, points, batch.scratch);
        for (; batch.count >= points; batch.count -= points) {
            draw_group(&w, batch);
            batch.noise += points * ring->rows * ring->degree;
            batch.points += points * ring->columns * ring->degree;
        }
        ct_wipe(w.strips, (uintptr_t)w.end - (uintptr_t)w.strips);
    }
}
