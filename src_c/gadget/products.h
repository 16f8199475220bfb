/* Exact products of a matrix of polynomials and a vector of them, modulo x^n + 1.
 *
 * A product is found modulo one, two or three fixed primes, by number-theoretic transforms. Those
 * residues give the integer itself, which is reduced modulo any q under 2^63, or modulo 2^64. A
 * plain matrix has the degree 1.
 *
 * Secret: the entries of the matrix, the vector and the result. All else is public.
 */
#ifndef OASCRYPT_GADGET_PRODUCTS_H
#define OASCRYPT_GADGET_PRODUCTS_H

#include <stddef.h>
#include <stdint.h>

enum {
    OAS_MAX_PRIMES = 3,
    OAS_PRIME_BITS = 59,  /* so that a word holds 32 times a prime */
    OAS_MAX_LEVELS = 14   /* of a transform. Each adds twice the prime to the bound on a value */
};

/* A public multiplier, with floor(2^64 value / modulus), as for Shoup's products. */
typedef struct {
    uint64_t value, quotient;
} oas_factor;

/* A modulus under 2^63. A `value` of 0 stands for 2^64, and then every quotient is 0. */
typedef struct {
    uint64_t value;
    oas_factor one, wrap; /* 1 and 2^64 */
} oas_modulus;

/* A prime of OAS_PRIME_BITS bits, and its constants. */
typedef struct {
    oas_modulus modulus;
    oas_factor inverse_primes[OAS_MAX_PRIMES];      /* 1 over each prime before this one */
    oas_factor inverse_degrees[OAS_MAX_LEVELS + 1]; /* 1 / 2^l */
} oas_prime;

/* Where products end up, and the constants that take them there. */
typedef struct {
    oas_modulus modulus;
    oas_factor places[OAS_MAX_PRIMES + 1]; /* the product of the first i primes */
} oas_target;

/* A matrix that is ready for products, none of whose coefficients may reach a quarter of the
 * product of its `count` primes. */
typedef struct {
    size_t rows, columns, degree, count;
    const oas_prime *primes;
    const oas_target *target;
    /* For each prime, `root_stride` powers of a root of -1, in bit-reversed order. The first n of
     * them serve the degree n. */
    const oas_factor *roots;
    size_t root_stride;
    uint64_t *values; /* by prime, row, root and column */
} oas_matrix;

/* The words of scratch space for a product. They are left holding secrets. */
static inline size_t oas_matrix_room(const oas_matrix *matrix)
{
    return (matrix->columns + matrix->count * matrix->rows) * matrix->degree;
}

/* Fills the matrix's `values` from its signed entries, by row, column and coefficient. */
void oas_prepare(const oas_matrix *matrix, const uint64_t *entries);

/* out = matrix * vector. The vector's entries are signed, and `out` may overlap it. */
void oas_multiply(const oas_matrix *matrix, const uint64_t *vector, uint64_t *out,
                  uint64_t *scratch);

#endif
