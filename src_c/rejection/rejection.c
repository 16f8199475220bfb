/* From two secret vectors to their odds, and from the odds and a coin to a decision. */
#include "rejection/rejection.h"

#include "rejection/products.h"
#include "rejection/words.h"

static const uint64_t zero[OAS_MAX_COIN_WORDS];

/* Every secret that oas_weigh keeps in memory, so that one wipe clears it. */
typedef struct {
    block_products block;
    uint64_t square[OAS_MAX_EXPONENT_WORDS]; /* <v, v>, weighted and summed over the blocks */
    uint64_t inner[OAS_MAX_EXPONENT_WORDS];  /* the same of <z, v> */
    uint64_t twice[OAS_MAX_EXPONENT_WORDS], exponent[OAS_MAX_EXPONENT_WORDS];
    uint64_t product[OAS_MAX_COIN_WORDS];
} workspace;

/* Records the block if `fault` is 1, unless an earlier one is recorded. */
static void note(uint64_t *finding, uint64_t fault, size_t block)
{
    *finding |= ct_nonzero_mask(fault) & ~ct_nonzero_mask(*finding) & (block + 1);
}

/* Adds an inner product of either sign, times a weight. `wide` is scratch space. */
static void add_weighted(uint64_t *total, const uint64_t *sum, const uint64_t *weight, size_t words,
                         uint64_t *wide)
{
    for (size_t i = 0; i < words; i++)
        wide[i] = i < SUM ? sum[i] : ct_sign_mask(sum[SUM - 1]);
    add_low_product(total, wide, weight, words);
}

/* Finds `square` and `inner` for the next pair of vectors. */
static void measure_pair(const oas_rule *rule, oas_array *const *z, oas_array *const *v,
                         workspace *work, oas_findings *findings)
{
    const size_t words = rule->exponent_words;
    const block_products *found = &work->block;
    memset(work->square, 0, 8 * words);
    memset(work->inner, 0, 8 * words);
    for (size_t j = 0; j < rule->block_count; j++) {
        const oas_rule_block *block = &rule->blocks[j];
        const uint64_t outside = find_products(z[j], v[j], block->length, &work->block);
        note(&findings->refused, outside | less_words(block->limit, found->vv, SUM), j);
        note(&findings->unlikely,
             less_words(found->zz, block->least, SUM) | less_words(block->most, found->zz, SUM), j);
        add_weighted(work->square, found->vv, rule->weights + words * j, words, work->exponent);
        add_weighted(work->inner, found->zv, rule->weights + words * j, words, work->exponent);
    }
}

/* Multiplies x by exp(-r exponent), one factor for each bit that is set. */
static void decay(const oas_rule *rule, uint64_t *x, workspace *work)
{
    const uint64_t *exponent = work->exponent;
    uint64_t beyond = 0;
    for (size_t k = 0; k < rule->bits; k++) {
        high_product(work->product, x, rule->factors + rule->words * k, rule->words);
        choose_words(x, work->product, ct_sign_mask(exponent[k >> 6] << (~k & 63)), rule->words);
    }
    for (size_t i = rule->bits >> 6, shift = rule->bits & 63; i < rule->exponent_words; i++) {
        beyond |= exponent[i] >> shift;
        shift = 0;
    }
    choose_words(x, zero, ct_nonzero_mask(beyond), rule->words);
}

/* With t = `inner`, or its size in the bimodal rule, the top is `start` times
 * exp(-r (peak - square + 2 t)). With `leak_sign` it is 0 if t < 0. The bottom is 1, plus
 * exp(-4 r t) in the bimodal rule. */
static void find_odds(const oas_rule *rule, workspace *work, uint64_t *top, uint64_t *bottom)
{
    const size_t words = rule->words, wide = rule->exponent_words;
    const uint64_t negative = ct_sign_mask(work->inner[wide - 1]);
    uint64_t one[OAS_MAX_COIN_WORDS] = {0};
    one[words - 1] = UINT64_C(1) << (64 - OAS_ONE_BITS);

    memset(work->twice, 0, 8 * wide);
    add_words(work->twice, work->inner, rule->bimodal ? negative : 0, wide);
    add_words(work->twice, work->twice, 0, wide);
    memcpy(work->exponent, rule->peak, 8 * wide);
    add_words(work->exponent, work->square, UINT64_MAX, wide);
    add_words(work->exponent, work->twice, 0, wide);
    memcpy(top, rule->start, 8 * words);
    decay(rule, top, work);
    choose_words(top, one, ct_sign_mask(work->exponent[wide - 1]), words); /* past the peak */
    if (rule->leak_sign)
        choose_words(top, zero, negative, words);

    memcpy(bottom, one, 8 * words);
    if (rule->bimodal) {
        memcpy(work->exponent, work->twice, 8 * wide);
        add_words(work->exponent, work->twice, 0, wide);
        decay(rule, bottom, work);
        add_words(bottom, one, 0, words);
    }
}

void oas_weigh(const oas_rule *rule, oas_array *const *z, oas_array *const *v, size_t count,
               uint64_t *odds, oas_findings *findings)
{
    workspace work;
    for (size_t i = 0; i < count; i++, odds += 2 * rule->words) {
        measure_pair(rule, z, v, &work, findings);
        find_odds(rule, &work, odds, odds + rule->words);
    }
    ct_wipe(&work, sizeof work);
}

void oas_toss(size_t words, const uint64_t *odds, const uint8_t *coins, size_t count, uint8_t *kept)
{
    uint64_t coin[OAS_MAX_COIN_WORDS], scaled[OAS_MAX_COIN_WORDS];
    for (size_t i = 0; i < count; i++, odds += 2 * words) {
        for (size_t w = 0; w < words; w++, coins += 8)
            coin[w] = ct_load32(coins) | (uint64_t)ct_load32(coins + 4) << 32;
        high_product(scaled, coin, odds + words, words);
        kept[i] = (uint8_t)less_words(scaled, odds, words);
    }
    ct_wipe(coin, sizeof coin);
    ct_wipe(scaled, sizeof scaled);
}
