/* Ring points, against a plain recursion on one complex number at a time. The tables are arbitrary,
 * and the binary point lies anywhere. tests/ring/test_ring_model.py takes real tables. */
#include "plain.h"

enum { RING_LIMBS = 12, RING_COLUMNS = 3, RING_WINDOWS = 3 };

/* Limbs of the real and the imaginary part. Before `ring_carry`, index 0 lies under the number. */
typedef struct {
    int64_t limb[2][RING_LIMBS + 2];
} ring_number;

static const oas_ring *plain_ring;
static size_t ring_limbs;

/* to += sign * x * (half `half` of constant i), for the part `from` of x and `part` of the sum. */
static void ring_add(ring_number *to, int part, const ring_number *x, int from, oas_constants table,
                     size_t limbs, size_t i, int half, int sign)
{
    for (size_t a = 0; a < ring_limbs; a++)
        for (size_t w = 0; w < limbs; w++)
            if (a + w + 1 >= ring_limbs && a + w <= 2 * ring_limbs) {
                const int64_t limb = (int32_t)(table.at[table.stride * w + i] >> 32 * half);
                to->limb[part][a + w + 1 - ring_limbs] += sign * x->limb[from][1 + a] * limb;
            }
}

static void ring_add_complex(ring_number *to, const ring_number *x, oas_constants table,
                             size_t limbs, size_t i, int sign)
{
    for (int part = 0; part < 2; part++) {
        ring_add(to, part, x, part, table, limbs, i, 0, 1);
        ring_add(to, part, x, !part, table, limbs, i, 1, part ? sign : -sign);
    }
}

static void ring_carry(ring_number *x)
{
    for (int part = 0; part < 2; part++) {
        int64_t *limb = x->limb[part];
        for (size_t l = 0; l < ring_limbs; l++)
            limb[l + 1] += limb[l] >> 24, limb[l] = l ? limb[l] & 0xffffff : 0;
        const uint64_t above = (uint64_t)limb[ring_limbs + 1] << 24;
        limb[ring_limbs] = (int32_t)((uint64_t)limb[ring_limbs] + above);
        limb[ring_limbs + 1] = 0;
    }
}

/* to = a + sign * b, or half of that. */
static void ring_sum(ring_number *to, const ring_number *a, int sign, const ring_number *b, int halved)
{
    ring_number sum;
    memset(&sum, 0, sizeof sum);
    for (int part = 0; part < 2; part++)
        for (size_t l = 1; l <= ring_limbs; l++)
            sum.limb[part][l - halved] =
                (a->limb[part][l] + sign * b->limb[part][l]) * (1 << 23 * halved);
    ring_carry(&sum);
    memcpy(to, &sum, sizeof sum);
}

static void ring_turn(ring_number *to, const ring_number *x, size_t pairs, size_t j, int sign)
{
    for (size_t lower = 1; lower < pairs; lower *= 2)
        j += oas_ring_padded(lower);
    memset(to, 0, sizeof *to);
    ring_add_complex(to, x, plain_ring->roots, ring_limbs, j, sign);
    ring_carry(to);
}

/* Step `step` on one part of a leaf. */
static void ring_step(ring_number *leaf, int part, oas_batch batch, size_t step)
{
    ring_number x, sum;
    signed_wide y = 0;
    memset(&x, 0, sizeof x), memset(&sum, 0, sizeof sum);
    x.limb[0][1 + plain_ring->fraction] = (int64_t)batch.noise[step];
    ring_carry(&x);
    ring_add(&sum, 0, &x, 0, plain_ring->factors, ring_limbs, step, 0, 1);
    for (ptrdiff_t w = 0, at = plain_ring->first; w < RING_WINDOWS; w++, at++) {
        const int64_t word = (int64_t)batch.noise[batch.stride * (size_t)(w + 1) + step];
        if (at < 0)
            y += (signed_wide)word * ((signed_wide)1 << 24 * (at + 2));
        else
            sum.limb[0][1 + at] += word;
    }
    sum.limb[0][1] += (int64_t)(y >> 48);
    for (size_t l = 1; l <= ring_limbs; l++)
        sum.limb[0][l] += leaf->limb[part][l];
    ring_carry(&sum);
    for (size_t l = 1; l <= ring_limbs; l++)
        leaf->limb[part][l] = l > plain_ring->fraction ? sum.limb[0][l] : 0;
}

/* Reads integer coefficients `in`, or writes `out`, each `apart` apart. With neither, it draws. */
static void ring_descend(ring_number *f, size_t values, const uint64_t *in, uint64_t *out, size_t apart,
                      oas_batch batch, size_t step)
{
    const size_t pairs = values / 2, parts = plain_ring->degree > 1 ? 2 : 1;
    const size_t fraction = plain_ring->fraction;
    if (values == 1) {
        if (in)
            memset(f, 0, sizeof *f);
        for (size_t part = 0; part < parts; part++)
            if (in) {
                f->limb[part][1 + fraction] = (int64_t)in[apart * part];
            } else if (out) {
                out[apart * part] = (uint64_t)f->limb[part][fraction] >> 23;
                for (size_t l = 0; l < plain_ring->whole && l < 3; l++)
                    out[apart * part] += (uint64_t)f->limb[part][1 + fraction + l] << 24 * l;
            } else {
                ring_step(f, (int)part, batch, step + parts - 1 - part);
            }
        ring_carry(f);
        return;
    }
    ring_number *even = malloc(2 * pairs * sizeof *f), *odd = even + pairs, turned;
    for (size_t j = 0; j < pairs && !in; j++) {
        ring_sum(f + j, f + j, -1, f + pairs + j, 1);
        ring_sum(even + j, f + pairs + j, 1, f + j, 0);
        ring_turn(odd + j, f + j, pairs, j, -1);
    }
    ring_descend(odd, pairs, in ? in + apart : 0, out ? out + apart : 0, 2 * apart, batch, step);
    for (size_t j = 0; j < pairs && !out; j++) {
        const size_t level = (size_t)__builtin_ctzll(pairs);
        const size_t steps = plain_ring->rows * plain_ring->degree;
        ring_turn(&turned, odd + j, pairs, j, 1);
        memcpy(odd + j, &turned, sizeof turned);
        for (int part = 0; part < 2 && !in; part++) {
            const size_t i = (level * steps + step) / 4 + j;
            ring_add(even + j, part, f + j, part, plain_ring->ratios, ring_limbs, i, 0, 1);
            ring_add(even + j, part, odd + j, part, plain_ring->ratios, ring_limbs, i, 0, -1);
        }
        if (!in)
            ring_carry(even + j);
    }
    ring_descend(even, pairs, in, out, 2 * apart, batch, step + values);
    for (size_t j = 0; j < values && !out; j++)
        ring_sum(f + j, even + j % pairs, j < pairs ? 1 : -1, odd + j % pairs, 0);
    free(even);
}

static void ring_combine(ring_number *to, const ring_number *from, size_t terms, size_t *used)
{
    const size_t values = oas_ring_values(plain_ring);
    memset(to, 0, values * sizeof *to);
    for (size_t i = 0; i < terms * values; i++)
        ring_add_complex(to + i % values, from + i, plain_ring->matrix, plain_ring->matrix_limbs,
                         (*used)++, 1);
    for (size_t j = 0; j < values; j++)
        ring_carry(to + j);
}

static void plain_ring_point(oas_batch batch, const uint64_t *centre, uint64_t *point)
{
    const size_t values = oas_ring_values(plain_ring), n = plain_ring->degree, m = plain_ring->columns;
    ring_number *known = malloc((m + plain_ring->rows) * values * sizeof *known);
    size_t used = 0;
    for (size_t j = 0; j < m; j++)
        ring_descend(known + values * j, values, centre + n * j, 0, 1, batch, 0);
    for (size_t row = 0; row < plain_ring->rows; row++) {
        ring_combine(known + values * (m + row), known, m + row, &used);
        ring_descend(known + values * (m + row), values, 0, 0, 1, batch, n * row);
    }
    for (size_t j = 0; j < m; j++) {
        ring_combine(known, known + values * m, plain_ring->rows, &used);
        ring_descend(known, values, 0, point + n * j, 1, batch, 0);
    }
    free(known);
}

/* So that no number outgrows its room, limb `live` has only `bits` bits, and those above are 0. */
static oas_constants random_constants(size_t limbs, size_t count, size_t live, unsigned bits)
{
    const size_t stride = count + OAS_MAX_LANES;
    uint64_t *words = malloc(8 * limbs * stride);
    for (size_t w = 0; w < limbs; w++)
        for (size_t i = 0; i < stride; i++) {
            const unsigned cut = 32 - (w < live ? 24 : bits);
            const uint32_t low = (uint32_t)((int32_t)next() >> cut);
            const uint32_t high = (uint32_t)((int32_t)next() >> cut);
            words[stride * w + i] = w > live ? 0 : low | (uint64_t)high << 32;
        }
    return (oas_constants){words, stride};
}

/* With `together`, the degree is one at which every kernel draws a batch in groups. */
static void check_ring(const oas_kernel *kernel, size_t limbs, int together)
{
    static const oas_centres integers = {OAS_INTEGERS, 0, {0}};
    oas_ring ring = {.columns = 1 + below(together ? 2 : RING_COLUMNS),
                     .degree = (size_t)1 << (together ? 5 : below(7)),
                     .whole = 2 + below(limbs - 2), .windows = RING_WINDOWS};
    ring.rows = 1 + below(ring.columns), ring.fraction = limbs - ring.whole;
    ring.matrix_limbs = limbs + below(3), ring.first = (ptrdiff_t)below(ring.fraction + 1) - 2;
    const size_t values = oas_ring_values(&ring), levels = oas_ring_levels(&ring);
    const size_t count = 1 + below(together ? OAS_MAX_LANES + 3 : 2);
    const size_t steps = ring.rows * ring.degree, size = count * ring.columns * ring.degree;
    size_t roots = 0;
    for (size_t l = 0; l < levels; l++)
        roots += oas_ring_padded((size_t)1 << l);
    ring.roots = random_constants(limbs, roots, limbs - 1, 24);
    for (size_t i = 0; i < limbs * ring.roots.stride; i++) { /* the lowest levels repeat theirs */
        const size_t place = i % ring.roots.stride, level = place / OAS_MAX_LANES;
        if (level < 3 && level < levels)
            ((uint64_t *)ring.roots.at)[i] =
                ring.roots.at[i - place % OAS_MAX_LANES + place % (1u << level)];
    }
    ring.ratios = random_constants(limbs, levels * steps / 4, limbs - 1, 24);
    ring.factors = random_constants(limbs, steps, limbs - 1, 24);
    const size_t terms = 2 * ring.rows * ring.columns + ring.rows * (ring.rows - 1) / 2;
    ring.matrix = random_constants(ring.matrix_limbs, terms * values, limbs, 3);

    const size_t room = 8 * oas_ring_room(&ring, count), words = count * steps * (RING_WINDOWS + 1);
    uint64_t *noise = malloc(8 * words), *centres = malloc(8 * size), *points = malloc(8 * size);
    uint64_t *expected = malloc(8 * size), *scratch = calloc(room, 1);
    for (size_t i = 0; i < words; i++)
        noise[i] = (uint64_t)((int64_t)next() >> 36);
    for (size_t i = 0; i < size; i++)
        centres[i] = (uint64_t)((int64_t)next() >> (ring.whole > 2 ? 4 : 36));
    oas_batch batch = {.count = count, .stride = count * steps, .centres = &integers, .noise = noise,
                       .points = memcpy(points, centres, 8 * size), .scratch = scratch};
    kernel->ring_points(&ring, batch);

    plain_ring = &ring, ring_limbs = limbs;
    for (size_t at = 0; at < size; at += ring.columns * ring.degree, batch.noise += steps)
        plain_ring_point(batch, centres + at, expected + at);
    expect(memcmp(expected, points, 8 * size) == 0, "ring point differs");
    for (size_t i = 0; i < room / 8; i++)
        expect(scratch[i] == 0, "ring scratch is not wiped");
    const void *all[] = {ring.roots.at, ring.ratios.at, ring.factors.at, ring.matrix.at, noise,
                         centres, points, expected, scratch};
    for (size_t i = 0; i < sizeof all / sizeof *all; i++)
        free((void *)all[i]);
}
