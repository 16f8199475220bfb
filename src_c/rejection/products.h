/* The three exact inner products of one block of z and v. */
#ifndef OASCRYPT_REJECTION_PRODUCTS_H
#define OASCRYPT_REJECTION_PRODUCTS_H

#include "rejection/rejection.h"
#include "rejection/words.h"

enum {
    SUM = OAS_SUM_WORDS,
    RUN = 256, /* entries read at a time */
    GROUP = 8, /* products, each under 2^124 in size, that move a high word by less than 2^63 */
    HALF = 32  /* bits in half a word */
};

typedef struct {
    uint64_t z[RUN], v[RUN];
    uint64_t zz[SUM], zv[SUM], vv[SUM];
} block_products;

/* Reads `count` entries, and zeros up to a whole group. Returns 1 if a signed word cannot hold
 * one of them. */
static uint64_t read_entries(oas_array *array, size_t count, uint64_t *entries)
{
    uint64_t any = 0;
    oas_read(array, count, entries);
    for (size_t i = 0; !array->is_signed && i < count; i++)
        any |= entries[i];
    for (size_t i = count; i & (GROUP - 1); i++)
        entries[i] = 0;
    return any >> 63;
}

/* floor(word / 2^32), where the word has a sign. */
OAS_INLINE uint64_t over_half_word(uint64_t word)
{
    return (uint64_t)((int64_t)word >> HALF);
}

/* Adds <a, b> to `total`, and returns the OR of the products' high words.
 *
 * To carry into a third word would slow the loop. It keeps the sum modulo 2^128, and in `rough` how
 * far each group moved the high word, over 2^32 and rounded down. So `rough` is short of the whole
 * sum over 2^96 by less than the number of groups, and the two together give the third word. */
OAS_INLINE uint64_t add_inner_product(uint64_t *total, const uint64_t *a, const uint64_t *b,
                                      size_t count)
{
    two_words sum = {0, 0};
    uint64_t rough = 0, highs = 0;
    for (size_t first = 0; first < count; first += GROUP) {
        const uint64_t before = sum.high;
#pragma GCC unroll 8
        for (size_t i = first; i < first + GROUP; i++) {
            highs |= plus_product((two_words){0, 0}, a[i], b[i], 1).high;
            sum = plus_product(sum, a[i], b[i], 1);
        }
        rough += over_half_word(sum.high - before);
    }
    const uint64_t third = over_half_word(rough - (sum.high >> HALF) + RUN / GROUP);
    add_words(total, (uint64_t[SUM]){sum.low, sum.high, third}, 0, SUM);
    return highs;
}

/* Reads the next `length` entries of each array. Returns 1 if any is out of range, which is when
 * its square reaches 2^124. */
static uint64_t find_products(oas_array *z, oas_array *v, size_t length, block_products *found)
{
    uint64_t outside = 0, squares = 0;
    for (size_t i = 0; i < SUM; i++)
        found->zz[i] = found->zv[i] = found->vv[i] = 0;
    for (size_t first = 0; first < length; first += RUN) {
        const size_t count = length - first < RUN ? length - first : RUN;
        outside |= read_entries(z, count, found->z) | read_entries(v, count, found->v);
        squares |= add_inner_product(found->zz, found->z, found->z, count);
        squares |= add_inner_product(found->vv, found->v, found->v, count);
        add_inner_product(found->zv, found->z, found->v, count);
    }
    return outside | (ct_nonzero_mask(squares >> (2 * OAS_ENTRY_BITS - 64)) & 1);
}

#endif
