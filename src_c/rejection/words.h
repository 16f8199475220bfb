/* Constant-time arithmetic on numbers of a few 64-bit words, the lowest first. */
#ifndef OASCRYPT_WORDS_H
#define OASCRYPT_WORDS_H

#include <stddef.h>

#include "ct.h"

typedef struct {
    uint64_t low, high;
} two_words;

/* sum + a b, modulo 2^128. `is_signed` is public, and says how to read a and b. */
#ifdef __SIZEOF_INT128__
OAS_INLINE two_words plus_product(two_words sum, uint64_t a, uint64_t b, int is_signed)
{
    typedef unsigned __int128 both;
    const both product = is_signed ? (both)((__int128)(int64_t)a * (int64_t)b) : (both)a * b;
    const both total = ((both)sum.high << 64 | sum.low) + product;
    return (two_words){(uint64_t)total, (uint64_t)(total >> 64)};
}
#else /* a 32-bit CPU */
OAS_INLINE two_words plus_product(two_words sum, uint64_t a, uint64_t b, int is_signed)
{
    const uint64_t a0 = (uint32_t)a, a1 = a >> 32, b0 = (uint32_t)b, b1 = b >> 32;
    const uint64_t first = a1 * b0 + (a0 * b0 >> 32), second = a0 * b1 + (uint32_t)first;
    const uint64_t low = sum.low + a * b;
    const uint64_t excess = is_signed ? (ct_sign_mask(a) & b) + (ct_sign_mask(b) & a) : 0;
    const uint64_t high = a1 * b1 + (first >> 32) + (second >> 32) - excess;
    return (two_words){low, sum.high + high + ct_less(low, sum.low)};
}
#endif

/* a + b, with its carry. */
OAS_INLINE two_words sum_of(uint64_t a, uint64_t b)
{
    return (two_words){a + b, ((a & b) | ((a | b) & ~(a + b))) >> 63};
}

/* Adds x to `total`, or subtracts it if `minus` is all ones, modulo 2^(64 words). */
OAS_INLINE void add_words(uint64_t *total, const uint64_t *x, uint64_t minus, size_t words)
{
    uint64_t carry = minus & 1;
    for (size_t i = 0; i < words; i++) {
        const two_words first = sum_of(total[i], x[i] ^ minus), second = sum_of(first.low, carry);
        total[i] = second.low;
        carry = first.high | second.high;
    }
}

/* 1 if a < b, and else 0. Neither has a sign. */
OAS_INLINE uint64_t less_words(const uint64_t *a, const uint64_t *b, size_t words)
{
    uint64_t borrow = 0;
    for (size_t i = 0; i < words; i++)
        borrow = ct_opaque(ct_less(a[i], b[i]) | ct_less(a[i] - b[i], borrow));
    return borrow;
}

/* Replaces x by `other` if `mask` is all ones. */
OAS_INLINE void choose_words(uint64_t *x, const uint64_t *other, uint64_t mask, size_t words)
{
    for (size_t i = 0; i < words; i++)
        x[i] = ct_select(mask, other[i], x[i]);
}

/* Adds a b to `total`, modulo 2^(64 words). */
OAS_INLINE void add_low_product(uint64_t *restrict total, const uint64_t *a, const uint64_t *b,
                                size_t words)
{
    for (size_t i = 0; i < words; i++) {
        two_words sum = {0, 0};
        for (size_t j = 0; i + j < words; j++) {
            sum = plus_product(sum_of(total[i + j], sum.high), a[i], b[j], 0);
            total[i + j] = sum.low;
        }
    }
}

/* floor(a b / 2^(64 words)). Each row of the long product drops the word that it completes. */
OAS_INLINE void high_product(uint64_t *restrict high, const uint64_t *a, const uint64_t *b,
                             size_t words)
{
    for (size_t i = 0; i < words; i++)
        high[i] = 0;
    for (size_t i = 0; i < words; i++) {
        two_words sum = plus_product((two_words){high[0], 0}, a[i], b[0], 0);
        for (size_t j = 1; j < words; j++) { /* at most 2 (2^64 - 1) + (2^64 - 1)^2 < 2^128 */
            sum = plus_product(sum_of(high[j], sum.high), a[i], b[j], 0);
            high[j - 1] = sum.low;
        }
        high[words - 1] = sum.high;
    }
}

#endif
