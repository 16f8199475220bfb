/* The rejection step: whether to keep z = y + v, or y - v, so that what is kept hides v.
 *
 * oas_weigh turns each pair of vectors into odds, a fraction whose top is a product of public
 * factors. oas_toss compares a coin with that fraction by multiplying out.
 * docs/formats/rejection.md defines both, and docs/proofs/rejection.md derives the word sizes.
 *
 * Secret: z, v, the odds, the findings and the coins. Public: the rule and its blocks.
 */
#ifndef OASCRYPT_REJECTION_H
#define OASCRYPT_REJECTION_H

#include "oascrypt.h"

enum {
    OAS_ENTRY_BITS = 62,         /* every entry is under 2^62 in size */
    OAS_MAX_ENTRIES = 1 << 24,   /* in one vector, over all of its blocks */
    OAS_SUM_BITS = 150,          /* so four times an inner product is under 2^150 in size */
    OAS_SUM_WORDS = 3,           /* of an inner product, in two's complement */
    OAS_MAX_EXPONENT_WORDS = 64, /* of the same times a weight: enough for 38 unrelated doubles */
    OAS_MAX_COIN_WORDS = 9,      /* enough for the least budget at the greatest M */
    OAS_ONE_BITS = 8,            /* the whole bits of the odds, whose top is at most 16 */
    OAS_MAX_BLOCKS = 256
};

/* One block of z and v. Its numbers are in 64-bit words, the lowest first, as are all below. */
typedef struct {
    uint64_t length;               /* in entries */
    uint64_t limit[OAS_SUM_WORDS]; /* the greatest <v, v> allowed */
    uint64_t least[OAS_SUM_WORDS]; /* the least and the greatest <z, z> that a right mask gives */
    uint64_t most[OAS_SUM_WORDS];
} oas_rule_block;

/* Let Z = 2^(64 words). Block j has the rate 1 / (2 sigma_j^2), which is r times its weight. */
typedef struct {
    size_t words;          /* of a coin, a factor, and each half of the odds */
    size_t exponent_words; /* of a weight and the peak, and at least OAS_SUM_WORDS */
    size_t bits;           /* of an exponent that have a factor; a higher bit makes the product 0 */
    size_t block_count;
    int bimodal, leak_sign;
    const oas_rule_block *blocks;
    const uint64_t *weights; /* one for each block */
    const uint64_t *peak;    /* the greatest exponent that takes a product */
    const uint64_t *start;   /* the top of the odds at that exponent, where Z / 256 stands for 1 */
    const uint64_t *factors; /* floor(Z exp(-2^k r)) for each k under `bits` */
} oas_rule;

/* Each is 0, or 1 plus the index of the first block in which the fault was found. */
typedef struct {
    uint64_t refused;  /* a v is too long or an entry too great, so the odds mean nothing */
    uint64_t unlikely; /* a z is too short or too long for a right mask */
} oas_findings;

/* Reads `count` vectors from the arrays z[j] and v[j] of each block j, and writes the top and then
 * the bottom of each pair's odds. A finding that is not 0 is left as it is. */
void oas_weigh(const oas_rule *rule, oas_array *const *z, oas_array *const *v, size_t count,
               uint64_t *odds, oas_findings *findings);

/* kept[i] is 1 if coin i, over Z, is less than odds i; else 0. A coin is 8 words bytes, the lowest
 * first. */
void oas_toss(size_t words, const uint64_t *odds, const uint8_t *coins, size_t count, uint8_t *kept);

#endif
