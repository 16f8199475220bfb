/* Lattice points, against 128-bit arithmetic. The binary point lies anywhere among the limbs, so
 * that every product shows in some result. tests/lattice/test_lattice_model.py takes real tables. */
#include "plain.h"

enum { MOST_COLUMNS = 600, MOST_POINTS = 11, MOST_RANK = 3, WINDOWS = 2, DIGIT = 0xffffff };

static int64_t (*plain_basis)[MOST_COLUMNS];
static int32_t (*plain_duals)[MOST_COLUMNS + 1][OAS_MAX_DUAL_LIMBS];
static uint64_t plain_denominator;

/* floor(numerator * 2^shift / denominator) modulo 2^64, by long division. */
static int64_t plain_quotient(uint64_t numerator, int is_signed, int shift)
{
    const int is_negative = is_signed && numerator >> 63;
    const uint64_t size = is_negative ? -numerator : numerator;
    uint64_t quotient = size / plain_denominator, left = size % plain_denominator;
    for (; shift > 0; shift--) {
        const uint64_t bit = 2 * left >= plain_denominator;
        quotient = 2 * quotient + bit, left = 2 * left - bit * plain_denominator;
    }
    return (int64_t)(is_negative ? -quotient - (left > 0) : quotient);
}

/* floor(centre * 2^shift) modulo 2^64. */
static int64_t plain_scaled(uint64_t centre, const oas_centres *form, int shift)
{
    if (form->kind == OAS_FRACTIONS)
        return plain_quotient(centre, form->is_signed, shift);
    const int doubles = form->kind == OAS_DOUBLES;
    const int exponent = centre >> 52 & 0x7ff;
    const int64_t size = (int64_t)((centre << 12 >> 12) | (uint64_t)(exponent > 0) << 52);
    const int64_t value = !doubles ? (int64_t)centre : centre >> 63 ? -size : size;
    shift += doubles ? exponent - 1075 : 0;
    if (shift < 0)
        return value >> (shift < -63 ? 63 : -shift);
    return shift > 63 ? 0 : (int64_t)((uint64_t)value << shift);
}

static void plain_point(const oas_lattice *lattice, oas_batch batch, const uint64_t *centre,
                        uint64_t *point)
{
    static signed_wide rest[MOST_COLUMNS + 1], total[2 * OAS_MAX_DUAL_LIMBS + 1];
    const int limbs = (int)lattice->limbs, whole = (int)lattice->whole, spare = 120 - 24 * whole;
    const size_t columns = lattice->columns;
    for (size_t k = 0; k < columns; k++)
        point[k] = (uint64_t)(rest[k] = plain_scaled(centre[k], batch.centres, 0));
    for (size_t i = 0; i < lattice->rank; i++) {
        memset(total, 0, sizeof total);
        rest[columns] = (int64_t)batch.noise[i];
        for (size_t w = 0; w < WINDOWS; w++)
            total[lattice->first + w] = (int64_t)batch.noise[batch.stride * (w + 1) + i];
        for (size_t k = 0; k <= columns; k++)
            for (int p = k < columns ? 2 - limbs : 0; p < whole; p++) {
                int64_t digit = p < 0 ? plain_scaled(centre[k], batch.centres, -24 * p)
                                      : (int64_t)(rest[k] >> 24 * p);
                digit = p + 1 < whole ? digit & DIGIT : digit;
                for (int w = p > 0 ? 0 : 1 - p; w < limbs; w++)
                    total[w + p] += digit * plain_duals[i][k][w];
            }
        wide z = 0;
        for (size_t j = 0; j <= lattice->below + lattice->whole; j++) {
            if (j >= lattice->below)
                z += (wide)(total[j] & DIGIT) << 24 * (j - lattice->below);
            if (j < lattice->below + lattice->whole)
                total[j + 1] += total[j] >> 24;
        }
        for (size_t k = 0; k < columns; k++) /* these tables are arbitrary, so the rest may wrap */
            rest[k] = (signed_wide)(((wide)rest[k] - z * (wide)plain_basis[i][k]) << spare) >> spare;
    }
    for (size_t k = 0; k < columns; k++)
        point[k] -= (uint64_t)rest[k];
}

/* With `largest`, every product of the first step has the greatest size and the same sign. */
static uint64_t *random_rows(const oas_lattice *lattice, int largest)
{
    const size_t stride = oas_lattice_stride(lattice), size = stride * oas_lattice_planes(lattice);
    const size_t limbs = lattice->limbs, own = limbs + limbs % 2;
    uint64_t *table = malloc(8 * size * lattice->rank);
    oas_wipe(table, 8 * size * lattice->rank);
    for (size_t i = 0; i < lattice->rank; i++)
        for (size_t k = 0; k <= lattice->columns; k++) {
            const int64_t b = k < lattice->columns ? plain_basis[i][k] = (int64_t)next() : 0;
            for (size_t h = 0; h < own + lattice->whole; h++) {
                uint32_t half = h < own ? 0 : (uint32_t)((signed_wide)b >> 24 * (h - own));
                if (h < limbs)
                    half = (uint32_t)(plain_duals[i][k][h] = largest ? -(1 << (23 + (h + 1 == limbs)))
                                                                     : (int32_t)next() >> 8);
                table[size * i + stride * (h / 2) + k] |= (uint64_t)half << 32 * (h % 2);
            }
        }
    return table;
}

static const oas_centres *random_form(oas_centre_kind kind)
{
    static oas_centres form;
    form.kind = kind, form.is_signed = (int)below(2);
    plain_denominator = below(9) ? 1 | next() >> (1 + below(1 + below(63))) : UINT64_C(1) << below(64);
    for (int k = 0; k < OAS_RECIPROCAL_LIMBS; k++)
        form.reciprocal[k] = (uint32_t)plain_quotient(1, 0, 24 * k) & DIGIT;
    return &form;
}

/* Over an odd denominator, the fraction that lies just under a multiple of 2^-bits. */
static uint64_t just_under(size_t bits, int is_negative)
{
    uint64_t numerator = plain_denominator - 1;
    for (size_t i = 0; i < bits; i++) /* halves it, modulo the denominator */
        numerator = (numerator + numerator % 2 * plain_denominator) / 2;
    return is_negative ? numerator - plain_denominator : numerator;
}

/* A centre of up to 2^55 in size. The hardest fractions are on a multiple of 2^-bits, or nearly. */
static uint64_t random_centre(const oas_centres *form, size_t bits)
{
    if (form->kind == OAS_DOUBLES) {
        const uint64_t exponent = below(9) ? 1077 - below(1 + below(300)) : 0;
        return next() << 63 | exponent << 52 | next() >> 12;
    }
    if (form->kind == OAS_INTEGERS)
        return (uint64_t)((int64_t)next() >> 8);
    if (plain_denominator % 2 && below(3) == 0)
        return just_under(bits, form->is_signed && below(2));
    uint64_t size = next() >> (plain_denominator > 1024 ? form->is_signed : 10);
    if (below(2) && size >= plain_denominator)
        size -= size % plain_denominator + below(2);
    return form->is_signed && below(2) ? -size : size;
}

static void check_lattice(const oas_kernel *kernel, int largest)
{
    const oas_centres *form = random_form(largest ? OAS_INTEGERS : (oas_centre_kind)below(3));
    oas_lattice lattice = {.rank = 1 + below(MOST_RANK), .windows = WINDOWS, .first = 1};
    lattice.columns = largest ? MOST_COLUMNS : 1 + below(18);
    lattice.limbs = largest || below(4) ? 7 + below(4) : 4 + below(OAS_MAX_DUAL_LIMBS - 3);
    lattice.whole = largest || below(3) ? 2 : 3 + below(2);
    lattice.below = largest ? lattice.limbs : 2 + below(lattice.limbs - 1);
    if (form->kind == OAS_FRACTIONS && below(2)) /* so that a centre's last bit shows in z */
        lattice.below = 2;
    lattice.first += below(lattice.below - 1);
    plain_basis = malloc(lattice.rank * sizeof *plain_basis);
    plain_duals = malloc(lattice.rank * sizeof *plain_duals);
    uint64_t *table = random_rows(&lattice, largest);
    lattice.table = table;

    const size_t count = largest ? 9 : 1 + below(MOST_POINTS), size = count * lattice.columns;
    const size_t steps = count * lattice.rank;
    const size_t room = 8 * oas_lattice_room(&lattice, count, form);
    uint64_t *noise = malloc(8 * steps * (WINDOWS + 1)), *centres = malloc(8 * size);
    uint64_t *points = malloc(8 * size), *scratch = malloc(room);
    oas_wipe(scratch, room);
    for (size_t i = 0; i < steps * (WINDOWS + 1); i++)
        noise[i] = (uint64_t)((int64_t)next() >> (i < steps ? 9 : 24));
    for (size_t i = 0; i < size; i++)
        centres[i] = largest ? INT64_MAX >> 8 : random_centre(form, 24 * (lattice.limbs - 2));
    oas_batch batch = {count, steps, form, noise, memcpy(points, centres, 8 * size), scratch};
    kernel->points(&lattice, batch);

    for (size_t i = 0; i < room / 8; i++)
        expect(scratch[i] == 0, "lattice scratch is not wiped");
    for (size_t at = 0; at < size; at += lattice.columns, batch.noise += lattice.rank) {
        static uint64_t point[MOST_COLUMNS];
        plain_point(&lattice, batch, centres + at, point);
        expect(memcmp(point, points + at, 8 * lattice.columns) == 0, "lattice point differs");
    }
    void *all[] = {plain_basis, plain_duals, table, noise, centres, points, scratch};
    for (size_t i = 0; i < sizeof all / sizeof *all; i++)
        free(all[i]);
}
