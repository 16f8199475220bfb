/* The steps that lattice.h describes. The rest has a spare column, which holds X, so that K X is
 * one more term of <r, d>.
 */
#include "lattice/rows.h"

/* The low 64 bits of a whole number. With FEW limbs, only 32 bits of the top one are right. */
TARGET OAS_INLINE lanes low_word(layout s, tile whole, size_t v)
{
    const lanes low = limb(whole, 0)[v] + multiply(limb(whole, 1)[v], all(1 << LIMB));
    return s.whole > FEW ? low + (limb(whole, 2)[v] << 2 * LIMB) : low;
}

/* A word of noise for each lane's point. */
TARGET OAS_INLINE lanes noise_at(layout s, const uint64_t *noise, size_t rank)
{
    lanes words = all(*noise);
    for (size_t lane = 1; s.by_points && lane < LANES; lane++)
        words[lane] = noise[rank * lane];
    return words;
}

TARGET OAS_INLINE void take_steps(layout s, const oas_lattice *lattice, oas_batch batch, tile rest)
{
    const size_t rank = lattice->rank, stride = oas_lattice_stride(lattice);
    const size_t below = lattice->below - 1; /* the total lacks the lowest limb of d */
    const tile whole = after(rest, s.fraction);
    table_row row = {.at = lattice->table, .stride = stride,
                     .size = stride * oas_lattice_planes(lattice)};
    lanes total[2 * OAS_MAX_DUAL_LIMBS]; /* s.limbs + s.whole of them */
    /* The lanes of the last vector that are in the spare column: all of them, or one. */
    lanes spare = all(-(uint64_t)s.by_points);
    spare[lattice->columns & (LANES - 1)] = ~UINT64_C(0);
    for (const uint64_t *noise = batch.noise; noise < batch.noise + rank; noise++) {
        lanes x = noise_at(s, noise, rank);
        for (size_t p = 0; p < s.whole; p++, x = halve(x, LIMB)) { /* X goes to the spare column */
            lanes *last = limb(whole, p) + whole.vectors - 1;
            *last = (*last & ~spare) | (spare & (p + 1 < s.whole ? x & LIMB_MASK : x));
        }
        multiply_row(s, total, rest, row);
        for (size_t w = 0; w < lattice->windows; w++) /* adds Y */
            total[lattice->first - 1 + w] += noise_at(s, noise + batch.stride * (w + 1), rank);
        carry((tile){.at = total, .vectors = 1}, below + s.whole);
        /* z is the limbs from `below` on. Its top one takes in the next, modulo 2^32. */
        total[below + s.whole - 1] += total[below + s.whole] << LIMB;
        if (s.whole == FEW)
            subtract_row(with_few(s), whole, total + below, row);
        else
            subtract_row(s, whole, total + below, row);
        row.at += row.size;
    }
    ct_wipe(total, (s.limbs + s.whole) * sizeof *total);
}

enum { BY_COLUMNS, BY_POINTS };

/* Draws the batch's first point, or its first LANES. */
TARGET OAS_FOLDED void draw_front(int by_points, const oas_lattice *lattice, oas_batch batch)
{
    const size_t columns = lattice->columns, points = by_points ? LANES : 1;
    const size_t fraction = oas_lattice_fraction(lattice, batch.centres);
    const layout s = {.limbs = lattice->limbs, .fraction = fraction, .whole = lattice->whole,
                     .by_points = by_points};
    /* The scratch space holds a word for each entry of the centres, and then the limbs of the rest.
     * Shifts stand for divisions, of which the core has none even without optimisation. */
    uint64_t *words = oas_aligned(batch.scratch);
    const size_t filled = points * columns >> __builtin_ctz(LANES); /* whole vectors */
    const tile centre = {.at = (lanes *)words, .vectors = filled + 1}; /* with the spare column */
    const tile rest = after(centre, 1), whole = after(rest, fraction);
    const size_t limb_bytes = centre.vectors * sizeof(lanes);
    for (size_t v = 0; v < points; v++)
        for (size_t k = 0; k < columns; k++) /* the barriers keep out scatters and gathers */
            words[points * k + v] = ct_opaque(batch.points[columns * v + k]);
    load_centres(rest, fraction, s.whole, batch.centres, centre.at);

    take_steps(s, lattice, batch, rest);

    EACH(v, centre)
        centre.at[v] -= low_word(s, whole, v);
    for (size_t v = 0; v < points; v++)
        for (size_t k = 0; k < columns; k++)
            batch.points[columns * v + k] = ct_opaque(words[points * k + v]);
    ct_wipe(words, (1 + fraction + s.whole) * limb_bytes);
}

/* While there are points enough, each lane holds one. The others go one at a time, with a column
 * in each lane. Both ways form the same sums. */
TARGET static void draw_points(const oas_lattice *lattice, oas_batch batch)
{
    while (batch.count > 0) {
        const size_t points = batch.count >= LANES ? LANES : 1;
        if (points == LANES)
            draw_front(BY_POINTS, lattice, batch);
        else
            draw_front(BY_COLUMNS, lattice, batch);
        batch.count -= points;
        batch.noise += lattice->rank * points;
        batch.points += lattice->columns * points;
    }
}
