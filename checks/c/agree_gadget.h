/* The gadget's products, steps and splits, against schoolbook arithmetic in 128 bits. */
#include "gadget/gadget.h"
#include "plain.h"

enum { GADGET_DEGREE = 8 };

static oas_prime gadget_primes[OAS_MAX_PRIMES];
static oas_factor gadget_roots[OAS_MAX_PRIMES][GADGET_DEGREE];

/* Here too the modulus 0 stands for 2^64. */
static uint64_t plain_residue(signed_wide x, uint64_t q)
{
    const wide size = q ? (x < 0 ? -(wide)x : (wide)x) % q : 0;
    return (uint64_t)(q == 0 ? (wide)x : x < 0 && size ? q - size : size);
}

static uint64_t plain_power(uint64_t x, uint64_t exponent, uint64_t p)
{
    uint64_t power = 1;
    for (; exponent; exponent >>= 1, x = (uint64_t)((wide)x * x % p))
        if (exponent & 1)
            power = (uint64_t)((wide)power * x % p);
    return power;
}

static oas_factor plain_shoup(signed_wide x, uint64_t q)
{
    const uint64_t value = plain_residue(x, q);
    return (oas_factor){value, q ? (uint64_t)(((wide)value << 64) / q) : 0};
}

static oas_modulus plain_modulus(uint64_t q)
{
    return (oas_modulus){q, plain_shoup(1, q), plain_shoup((signed_wide)1 << 64, q)};
}

static void make_gadget_primes(void)
{
    static const uint64_t below_top[OAS_MAX_PRIMES] = {29, 41, 50};
    for (size_t k = 0; k < OAS_MAX_PRIMES; k++) {
        const uint64_t p = (UINT64_C(1) << OAS_PRIME_BITS) - (below_top[k] << 15) + 1;
        oas_prime *prime = &gadget_primes[k];
        uint64_t no_square = 2;
        while (plain_power(no_square, p / 2, p) == 1)
            no_square++;
        prime->modulus = plain_modulus(p);
        for (size_t j = 0; j < k; j++)
            prime->inverse_primes[j] =
                plain_shoup(plain_power(gadget_primes[j].modulus.value % p, p - 2, p), p);
        for (uint64_t level = 0; level <= OAS_MAX_LEVELS; level++)
            prime->inverse_degrees[level] = plain_shoup(plain_power(p / 2 + 1, level, p), p);
        const uint64_t root = plain_power(no_square, (p - 1) / (2 * GADGET_DEGREE), p);
        for (uint64_t i = 0; i < GADGET_DEGREE; i++)
            gadget_roots[k][i] = plain_shoup(plain_power(root, (i & 1) << 2 | (i & 2) | i >> 2, p), p);
    }
}

static oas_target plain_target(uint64_t q)
{
    oas_target target = {plain_modulus(q), {plain_shoup(1, q)}};
    for (size_t k = 0; k < OAS_MAX_PRIMES; k++)
        target.places[k + 1] =
            plain_shoup((signed_wide)target.places[k].value * gadget_primes[k].modulus.value, q);
    return target;
}

/* Of up to so many bits and a sign. One in four is at an end of that range. */
static uint64_t *signed_words(size_t count, unsigned bits)
{
    uint64_t *words = malloc(8 * count);
    for (size_t i = 0; i < count; i++) {
        const uint64_t size = (below(4) ? next() : UINT64_MAX) >> (64 - bits);
        words[i] = below(2) ? size : ~size;
    }
    return words;
}

static oas_matrix prepared(const oas_target *target, const uint64_t *entries, size_t rows,
                           size_t columns, size_t degree, size_t count)
{
    const oas_matrix matrix = {.rows = rows, .columns = columns, .degree = degree, .count = count,
                               .primes = gadget_primes, .target = target, .roots = gadget_roots[0],
                               .root_stride = GADGET_DEGREE,
                               .values = malloc(8 * count * rows * columns * degree)};
    oas_prepare(&matrix, entries);
    return matrix;
}

/* Coefficient `at` of the whole product. */
static uint64_t schoolbook(const oas_matrix *matrix, const uint64_t *entries, const uint64_t *vector,
                           size_t at)
{
    const size_t n = matrix->degree, i = at % n;
    const uint64_t q = matrix->target->modulus.value, *row = entries + (at - i) * matrix->columns;
    uint64_t total = 0;
    for (size_t c = 0; c < matrix->columns; c++)
        for (size_t j = 0; j < n; j++) {
            const signed_wide term =
                (signed_wide)(int64_t)row[n * c + j] * (int64_t)vector[n * c + (i + n - j) % n];
            total = plain_residue(total + (j <= i ? term : -term), q);
        }
    return total;
}

static uint64_t some_modulus(void)
{
    return below(4) ? (next() >> (1 + below(62))) | 2 : INT64_MAX;
}

static void free_all(void **pointers, size_t count)
{
    for (size_t i = 0; i < count; i++)
        free(pointers[i]);
}

static void check_products(void)
{
    static const unsigned most_bits[] = {23, 53, 63}; /* that one, two and three primes allow */
    const size_t count = 1 + below(3), rows = 1 + below(2), degree = (size_t)1 << below(4);
    const size_t columns = degree == 1 ? 1 + below(200) : 1 + below(5);
    const oas_target target = plain_target(below(3) ? some_modulus() : 0);
    uint64_t *entries = signed_words(rows * columns * degree, most_bits[count - 1]);
    uint64_t *vector = signed_words(columns * degree, most_bits[count - 1]);
    const oas_matrix matrix = prepared(&target, entries, rows, columns, degree, count);
    uint64_t *out = malloc(8 * rows * degree), *scratch = malloc(8 * oas_matrix_room(&matrix));
    oas_multiply(&matrix, vector, out, scratch);
    for (size_t at = 0; at < rows * degree; at++)
        expect(out[at] == schoolbook(&matrix, entries, vector, at), "product differs");
    free_all((void *[]){entries, vector, matrix.values, out, scratch}, 5);
}

/* Any words will do for the draws, and for the inverse of the tag. */
static void check_gadget_steps(void)
{
    const size_t d = 1 + below(2), m = 1 + below(2), k = 1 + below(3), n = (size_t)1 << below(3);
    const uint64_t q = some_modulus(), base = 2 + below(UINT32_MAX);
    const oas_target words = plain_target(0), residues = plain_target(q);
    uint64_t *r = signed_words(m * d * k * n, 20), *l = signed_words(d * m * n, 63);
    uint64_t *t = signed_words(n, 63), *u = signed_words(d * n, 63);
    const oas_gadget gadget = {prepared(&words, r, m, d * k, n, 2), prepared(&residues, l, d, m, n, 3),
                               plain_shoup(base, q), k};
    const oas_matrix tag = prepared(&residues, t, 1, 1, n, 3);
    const size_t stride = oas_gadget_stride(&gadget), values = (k + 1) * stride;
    const oas_work work = {.p1 = signed_words(m * n, 61), .p2 = signed_words(d * k * n, 36),
                           .product = malloc(8 * m * n), .residues = malloc(16 * d * n),
                           .z = {signed_words(values, 36), malloc(8 * values)},
                           .scratch = malloc(8 * (d * k + 3 * (d + m)) * n)};
    uint64_t shifted[8], rest[8], z[24], *x = malloc(8 * (m + d * k) * n);
    static oas_array syndrome;

    oas_gadget_centre(&gadget, work);
    for (size_t i = 0; i < m * n; i++) {
        expect(work.product[i] == -schoolbook(&gadget.trapdoor, r, work.p2, i), "centre differs");
        shifted[i] = work.p1[i] + work.product[i];
    }
    row_of(&syndrome, u, 8, 1, d * n)->is_signed = (int)below(2);
    oas_gadget_cosets(&gadget, &tag, &syndrome, work);
    for (size_t i = 0; i < d * n; i++) {
        const signed_wide entry = syndrome.is_signed ? (signed_wide)(int64_t)u[i] : u[i];
        rest[i] = plain_residue(entry - schoolbook(&gadget.left, l, shifted, i), q);
    }
    for (size_t i = 0; i < d * n; i++) {
        uint64_t w = schoolbook(&tag, t, rest + i / n * n, i % n);
        for (size_t j = 0; j < k; j++) {
            const int64_t entry = (int64_t)work.p2[n * (i / n * k + j) + i % n];
            w = plain_residue(w - (signed_wide)plain_power(base, j, q) * entry, q);
            z[n * (i / n * k + j) + i % n] = j ? work.z.words[stride * j + i] : i;
        }
        expect(work.z.words[i] == w && work.z.tops[i] == w >> 48, "coset differs");
        work.z.words[i] = i;
    }
    oas_gadget_finish(&gadget, work, x);
    for (size_t i = 0; i < m * n; i++)
        expect(x[i] == work.p1[i] + schoolbook(&gadget.trapdoor, r, z, i), "preimage differs");
    for (size_t i = 0; i < d * k * n; i++)
        expect(x[m * n + i] == work.p2[i] + z[i], "preimage differs");
    free_all((void *[]){r, l, t, u, gadget.trapdoor.values, gadget.left.values, tag.values, work.p1,
                        work.p2, work.product, work.residues, work.z.words, work.z.tops,
                        work.scratch, x}, 15);
}

/* The scale has only its two lowest limbs, so that its product with half a value fits 128 bits. */
static void check_split(const oas_kernel *kernel)
{
    enum { ROWS = 2, LIMB = OAS_LIMB_BITS, MASK = (1 << LIMB) - 1 };
    const size_t value_limbs = 2 + below(4), fraction = value_limbs < 3 ? 2 : value_limbs;
    const size_t count = OAS_BLOCK * (1 + below(2));
    const unsigned value_bits = value_limbs < 5 ? LIMB * (unsigned)value_limbs + 7 : 110;
    const uint64_t scale[8] = {next() & MASK, next() & MASK >> 1};
    static const uint8_t starts[9] = {0, 1, 2, 2, 2, 2, 2, 2, 2}, digit_rows[ROWS] = {1, 0};
    const uint8_t shifts[ROWS] = {(uint8_t)below(LIMB), (uint8_t)below(LIMB)};
    uint64_t offset[8];
    const int64_t start = (int64_t)next() >> 10;
    for (size_t i = 0; i < 8; i++)
        offset[i] = (uint64_t)(start >> (i < 3 ? LIMB * i : 63)) & MASK;
    const oas_split split = {.fraction_limbs = fraction, .value_limbs = value_limbs,
                             .weight = next() >> (value_limbs < 4 ? 9 : 1), .offset = offset,
                             .scale = scale, .starts = starts, .digit_rows = digit_rows,
                             .shifts = shifts};
    const oas_digits digits = {(uint16_t *)random_bytes(2 * ROWS * count), count};
    const oas_values low = {malloc(8 * count), malloc(8 * count)};
    const oas_values high = {malloc(8 * count), malloc(8 * count)};
    signed_wide *values = malloc(sizeof *values * count);
    for (size_t i = 0; i < count; i++) {
        values[i] = (signed_wide)((wide)next() << 64 | next()) >> (127 - value_bits);
        low.words[i] = (uint64_t)values[i], low.tops[i] = (uint64_t)(values[i] >> 48);
    }
    oas_gadget_split(kernel, &split, digits, count, low, high);

    for (size_t i = 0; i < count; i++) {
        const signed_wide factor = scale[0] + (scale[1] << LIMB), bottom = (signed_wide)1 << 48;
        signed_wide total = start + (values[i] & (bottom - 1)) * factor;
        for (size_t r = 0; r < ROWS; r++)
            total += (signed_wide)digits.at[count * digit_rows[r] + i] << (LIMB * r + shifts[r]);
        const signed_wide drawn = ((total >> 48) + (values[i] >> 48) * factor) >> (LIMB * fraction - 48);
        const signed_wide rest = values[i] - drawn * split.weight;
        expect(high.words[i] == (uint64_t)drawn && high.tops[i] == (uint64_t)(drawn >> 48),
               "split's high part differs");
        expect(low.words[i] == (uint64_t)rest && low.tops[i] == (uint64_t)(rest >> 48),
               "split's low part differs");
    }
    free_all((void *[]){digits.at, low.words, low.tops, high.words, high.tops, values}, 6);
}

static void check_gadget(const oas_kernel *kernel)
{
    make_gadget_primes();
    for (int round = 0; round < 24; round++) {
        check_products();
        check_gadget_steps();
        check_split(kernel);
    }
}
