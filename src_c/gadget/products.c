/* The products that products.h describes.
 *
 * Several polynomials are transformed together: coefficient i of polynomial c is at[i * width + c].
 * So each butterfly's root serves a long run of words, and a root's values lie side by side for
 * the sum over a row of the matrix.
 */
#include "gadget/residues.h"

/* Products of a residue and a word are under 2^(59 + 64), so two words hold the sum of so many. */
enum { TERMS = 1 << (64 - OAS_PRIME_BITS) };

static const oas_factor *roots_of(const oas_matrix *matrix, size_t prime)
{
    return matrix->roots + matrix->root_stride * prime;
}

/* From `columns` signed polynomials, one after another, to their values. Each starts under 3p, and
 * a level adds 2p, so it stays under 31p. */
static void transform(const oas_matrix *matrix, size_t prime, const uint64_t *polynomials,
                      uint64_t *at)
{
    const size_t width = matrix->columns, degree = matrix->degree;
    const oas_modulus modulus = matrix->primes[prime].modulus;
    const oas_factor *roots = roots_of(matrix, prime);
    const uint64_t p = modulus.value;
    for (size_t i = 0; i < degree; i++)
        for (size_t c = 0; c < width; c++) {
            const uint64_t x = ct_opaque(polynomials[degree * c + i]); /* and no gather */
            const uint64_t unwrap = ct_sign_mask(x) & (p - modulus.wrap.value);
            at[width * i + c] = lazy_times(x, modulus.one, p) + unwrap;
        }
    for (size_t groups = 1, half = degree >> 1; half > 0; groups <<= 1, half >>= 1) {
        const size_t run = half * width;
        for (size_t g = 0; g < groups; g++) {
            uint64_t *low = at + 2 * run * g, *high = low + run;
            const oas_factor root = roots[groups + g];
            for (size_t i = 0; i < run; i++) {
                const uint64_t x = low[i], turned = ct_opaque(lazy_times(high[i], root, p));
                low[i] = x + turned;
                high[i] = x + 2 * p - turned;
            }
        }
    }
}

/* From the values of `rows` polynomials to n times their coefficients, all under 2p. The inverse
 * of a group's root is minus the root of its mirror image in the same level. */
static void transform_back(const oas_matrix *matrix, size_t prime, uint64_t *at)
{
    const oas_factor *roots = roots_of(matrix, prime);
    const uint64_t p = matrix->primes[prime].modulus.value;
    for (size_t groups = matrix->degree >> 1, run = matrix->rows; groups > 0; groups >>= 1, run <<= 1)
        for (size_t g = 0; g < groups; g++) {
            uint64_t *low = at + 2 * run * g, *high = low + run;
            const oas_factor root = roots[2 * groups - 1 - g];
            for (size_t i = 0; i < run; i++) {
                const uint64_t x = low[i], y = high[i];
                low[i] = plus_mod(x, y, 2 * p);
                high[i] = lazy_times(y + 2 * p - x, root, p);
            }
        }
}

/* The inner product of residues and words, under 2p. */
OAS_INLINE uint64_t inner_product(const uint64_t *residues, const uint64_t *words, size_t count,
                                  oas_modulus modulus)
{
    const uint64_t p = modulus.value;
    uint64_t total = 0;
    for (size_t first = 0; first < count; first += TERMS) {
        const size_t end = count - first < TERMS ? count : first + TERMS;
        two_words sum = {0, 0};
        for (size_t c = first; c < end; c++)
            sum = plus_product(sum, residues[c], words[c], 0);
        total = plus_mod(total, lazy_times(sum.low, modulus.one, p), 2 * p);
        total = plus_mod(total, lazy_times(sum.high, modulus.wrap, p), 2 * p);
    }
    return total;
}

/* The integer that has these residues, `stride` apart, in the target. Garner's method gives its
 * digits in the mixed base of the primes. It is negative if the last is in its upper half. */
OAS_INLINE uint64_t lift(const oas_matrix *matrix, const uint64_t *residues, size_t stride)
{
    const oas_target *target = matrix->target;
    const uint64_t q = target->modulus.value;
    uint64_t digits[OAS_MAX_PRIMES], total = 0, is_negative = 0;
    size_t k = 0;
    for (; k < OAS_MAX_PRIMES && k < matrix->count; k++) {
        const oas_prime *prime = matrix->primes + k;
        const uint64_t p = prime->modulus.value; /* twice it is over any other prime */
        uint64_t digit = minus_mod(residues[stride * k], p, p);
        for (size_t j = 0; j < k; j++)
            digit = times_mod(digit + 2 * p - digits[j], prime->inverse_primes[j], p);
        digits[k] = digit;
        total = plus_mod(total, times_mod(digit, target->places[k], q), q);
        is_negative = ct_sign_mask((p >> 1) - digit);
    }
    return minus_mod(total, is_negative & target->places[k].value, q);
}

/* The matrix takes the division by n, which the transform back leaves out. */
void oas_prepare(const oas_matrix *matrix, const uint64_t *entries)
{
    const size_t size = matrix->columns * matrix->degree;
    uint64_t *values = matrix->values;
    for (size_t k = 0; k < matrix->count; k++) {
        const oas_prime *prime = matrix->primes + k;
        const oas_factor inverse = prime->inverse_degrees[__builtin_ctzll(matrix->degree)];
        for (size_t row = 0; row < matrix->rows; row++, values += size) {
            transform(matrix, k, entries + size * row, values);
            for (size_t i = 0; i < size; i++)
                values[i] = times_mod(values[i], inverse, prime->modulus.value);
        }
    }
}

void oas_multiply(const oas_matrix *matrix, const uint64_t *vector, uint64_t *out,
                  uint64_t *scratch)
{
    const size_t rows = matrix->rows, columns = matrix->columns, degree = matrix->degree;
    const uint64_t *entries = matrix->values;
    uint64_t *results = scratch + columns * degree; /* for each prime */
    for (size_t k = 0; k < matrix->count; k++) {
        const oas_modulus modulus = matrix->primes[k].modulus;
        uint64_t *result = results + rows * degree * k;
        transform(matrix, k, vector, scratch);
        for (size_t row = 0; row < rows; row++)
            for (size_t i = 0; i < degree; i++, entries += columns)
                result[rows * i + row] = inner_product(entries, scratch + columns * i, columns, modulus);
        transform_back(matrix, k, result);
    }
    for (size_t row = 0; row < rows; row++)
        for (size_t i = 0; i < degree; i++)
            out[degree * row + i] = lift(matrix, results + rows * i + row, rows * degree);
}
