/* The two things that a step of lattice.h does with its row of the table: <r, d>, and r - z b. */
#include "lattice/centres.h"

/* Columns between carries. Each adds at most 2^55 + 28 * 2^48 to a limb of the total, which must
 * stay under 2^63. */
enum { RUN = 128 };

/* The most limbs of a dual for which the products are unrolled. The usual budgets give 7 to 10, and
 * multiply_row has a copy of the loop for each. The pragma needs the number itself. */
enum { USUAL = 10 };

/* The fewest limbs of the rest above the binary point, which is all that a reduced basis needs. */
enum { FEW = 2 };

/* The arguments of a prefetch: for reading, and into the second-level cache. */
enum { FOR_READING = 0, SECOND_LEVEL = 2 };

/* A loop up to a count that is constant once inlined. Its fixed bound lets every compiler unroll. */
#define UNROLLED(i, count) \
    _Pragma("GCC unroll 10") for (size_t i = 0; i < USUAL; i++) if (i < (count))

/* It is passed by value, so that the compiler folds whichever fields a caller makes constant. */
typedef struct {
    size_t limbs;           /* of a dual */
    size_t fraction, whole; /* the limbs of the rest, below and above the binary point */
    int by_points;          /* whether the lanes hold points, and not columns */
} layout;

typedef struct {
    const uint64_t *at;
    size_t stride, size; /* the words of a plane, and of the row */
} table_row;

/* The same layout, if it has FEW whole limbs, in a form in which the compiler knows that. */
TARGET OAS_INLINE layout with_few(layout s)
{
    return (layout){.limbs = s.limbs, .fraction = s.fraction, .whole = FEW, .by_points = s.by_points};
}

typedef uint32_t half_lanes __attribute__((vector_size(sizeof(lanes))));

/* Half h of the columns of vector v, in the low half of each lane. A large table outgrows the
 * caches, so the next row is fetched early. A prefetch past the table's end is harmless. */
TARGET OAS_INLINE lanes half_at(layout s, table_row row, size_t h, size_t v)
{
    const uint64_t *plane = row.at + row.stride * (h >> 1);
    if (s.by_points) {
        uint32_t half;
        const size_t place = (h ^ CT_BIG_ENDIAN) & 1; /* of that half in memory */
        memcpy(&half, (const uint8_t *)(plane + v) + sizeof half * place, sizeof half);
        return (lanes)((half_lanes){0} + half);
    }
    const uintptr_t in_next_row = (uintptr_t)(plane + LANES * v) + sizeof *plane * row.size;
    if ((h & 1) == 0)
        __builtin_prefetch((const void *)in_next_row, FOR_READING, SECOND_LEVEL);
    return load_words(plane, v) >> 32 * (h & 1);
}

/* Adds limb w of d times limb p of the rest. The total starts at limb 1 of d, and products that
 * would start below that are left out. The barrier keeps the compiler from regrouping the sums
 * until the registers spill. */
TARGET OAS_INLINE void add_product(layout s, lanes *total, size_t w, lanes dual, size_t p, lanes rest)
{
    if (w + p > s.fraction) {
        lanes *sum = total + (w + p - s.fraction - 1);
        *sum = opaque_lanes(*sum + multiply(dual, rest));
    }
}

/* Adds the part of <rest, d> from vector v up to `end`. */
TARGET OAS_INLINE void add_run(layout s, lanes *total, tile rest, table_row row, size_t v, size_t end)
{
    for (; v < end; v++)
        for (size_t w = 0; w < s.limbs; w++) {
            const lanes dual = half_at(s, row, w, v);
            for (size_t p = 0; p < s.fraction + s.whole; p++)
                add_product(s, total, w, dual, p, limb(rest, p)[v]);
        }
}

/* The same for a constant layout with FEW whole limbs, whose sums then stay in registers. */
TARGET OAS_FOLDED void add_unrolled(layout s, lanes *total, tile rest, table_row row, size_t v,
                                    size_t end)
{
    lanes sums[USUAL];
    UNROLLED(j, s.limbs)
        sums[j] = total[j];
    for (; v < end; v++)
        UNROLLED(w, s.limbs) {
            const lanes dual = half_at(s, row, w, v);
            UNROLLED(p, s.fraction + FEW)
                add_product(s, sums, w, dual, p, limb(rest, p)[v]);
        }
    UNROLLED(j, s.limbs)
        total[j] = sums[j];
}

/* `limbs` is s.limbs as a constant. The rest has no fraction, or that of oas_lattice_fraction. */
TARGET OAS_INLINE void add_usual(layout s, size_t limbs, lanes *total, tile rest, table_row row,
                                 size_t v, size_t end)
{
    const layout integers = {.limbs = limbs, .fraction = 0, .whole = FEW, .by_points = s.by_points};
    const layout reals = {.limbs = limbs, .fraction = limbs - OAS_UNUSED_LIMBS, .whole = FEW,
                         .by_points = s.by_points};
    if (s.fraction)
        add_unrolled(reals, total, rest, row, v, end);
    else
        add_unrolled(integers, total, rest, row, v, end);
}

/* total = <rest, d>, in limbs + whole limbs, and for columns the same in every lane. */
TARGET OAS_INLINE void multiply_row(layout s, lanes *total, tile rest, table_row row)
{
    const size_t run = s.by_points ? RUN : RUN / LANES, limbs = s.limbs + s.whole;
    for (size_t j = 0; j < limbs; j++)
        total[j] = opaque_lanes(all(0)); /* and no call of memset */
    for (size_t v = 0; v < rest.vectors; v += run) {
        const size_t end = v + run < rest.vectors ? v + run : rest.vectors;
        if (v > 0)
            carry((tile){.at = total, .vectors = 1}, limbs);
        if (s.whole == FEW && s.limbs == 7)
            add_usual(s, 7, total, rest, row, v, end);
        else if (s.whole == FEW && s.limbs == 8)
            add_usual(s, 8, total, rest, row, v, end);
        else if (s.whole == FEW && s.limbs == 9)
            add_usual(s, 9, total, rest, row, v, end);
        else if (s.whole == FEW && s.limbs == 10)
            add_usual(s, 10, total, rest, row, v, end);
        else
            add_run(s, total, rest, row, v, end);
    }
    for (size_t j = 0; !s.by_points && j < limbs; j++) {
        uint64_t sum = 0;
        for (size_t lane = 0; lane < LANES; lane++)
            sum += total[j][lane];
        total[j] = all(sum);
    }
}

/* whole -= z b. The top limb is known to fit 32 bits, so only those bits of it are kept right. */
TARGET OAS_FOLDED void subtract_row(layout s, tile whole, const lanes *restrict z, table_row row)
{
    row.at += row.stride * ((s.limbs + 1) >> 1); /* past the planes of d, to those of b */
    EACH(v, whole) {
        lanes sum = all(0);
        for (size_t j = 0; j < s.whole; j++) {
            const uint64_t keep = j + 1 < s.whole ? LIMB_MASK : ~UINT64_C(0);
            sum += limb(whole, j)[v];
            for (size_t a = 0; a <= j; a++)
                sum -= multiply(z[a], half_at(s, row, j - a, v) & keep);
            limb(whole, j)[v] = sum & keep;
            /* The top limb needs no sign on its carry, and a plain shift is cheaper. */
            sum = j + 2 < s.whole ? halve(sum, LIMB) : sum >> LIMB;
        }
    }
}
