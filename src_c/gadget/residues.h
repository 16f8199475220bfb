/* Arithmetic on secret residues, with no division and no branch. With the modulus 0, each of these
 * is plain arithmetic modulo 2^64. */
#ifndef OASCRYPT_RESIDUES_H
#define OASCRYPT_RESIDUES_H

#include "gadget/products.h"
#include "rejection/words.h"

/* x times the factor, in [0, 2q), for any word x. The estimate of the quotient is at most 1 low. */
OAS_INLINE uint64_t lazy_times(uint64_t x, oas_factor factor, uint64_t q)
{
    return x * factor.value - plus_product((two_words){0, 0}, x, factor.quotient, 0).high * q;
}

/* a - b, plus q if that is negative. It must be in [-q, q). */
OAS_INLINE uint64_t minus_mod(uint64_t a, uint64_t b, uint64_t q)
{
    return a - b + (ct_sign_mask(a - b) & q);
}

/* These take residues in [0, q), but for x, and give one. */
OAS_INLINE uint64_t plus_mod(uint64_t a, uint64_t b, uint64_t q)
{
    return minus_mod(a + b, q, q);
}

OAS_INLINE uint64_t times_mod(uint64_t x, oas_factor factor, uint64_t q)
{
    return minus_mod(lazy_times(x, factor, q), q, q);
}

/* A negative number's word is 2^64 too high. */
OAS_INLINE uint64_t signed_residue(uint64_t x, oas_modulus modulus)
{
    const uint64_t excess = ct_sign_mask(x) & modulus.wrap.value;
    return minus_mod(times_mod(x, modulus.one, modulus.value), excess, modulus.value);
}

#endif
