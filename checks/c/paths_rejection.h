/* Every path of the rejection step, run on secret vectors and coins. */
#include "harness.h"
#include "rejection/rejection.h"

/* Reads fewer than 4096 bytes of `secret`. Two words and five factors reach every loop. A taint
 * check can also afford a `length` that takes two readings of each array, and a trace cannot. */
static void rejection_paths(const uint8_t *secret, size_t length)
{
    enum { WORDS = 2, WIDE = OAS_SUM_WORDS + 1, BITS = 5, BLOCKS = 2, PAIRS = 2, RULES = 3 };
    static const uint64_t peak[WIDE] = {9}, weights[BLOCKS * WIDE] = {3, 0, 0, 0, 5, 1};
    static const uint64_t numbers[WORDS * (1 + BITS)] = {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12};
    static oas_rule_block blocks[BLOCKS] = {{0, {0, 1}, {99}, {0, 1}}, {1, {5000}, {99}, {5000}}};
    static oas_rule rule = {.words = WORDS, .exponent_words = WIDE, .bits = BITS, .blocks = blocks,
                            .weights = weights, .peak = peak, .start = numbers,
                            .factors = numbers + WORDS};
    static oas_array arrays[2 * BLOCKS];
    static uint64_t odds[PAIRS * 2 * WORDS];
    static uint8_t kept[PAIRS];
    blocks[0].length = length;
    for (int kind = 0; kind < RULES; kind++) {
        oas_array *const z[BLOCKS] = {row_of(&arrays[0], secret, kind ? 1 : 8, 1, length),
                                      row_of(&arrays[1], secret + 32, 1, 1, PAIRS)};
        oas_array *const v[BLOCKS] = {row_of(&arrays[2], secret + 64, 1, 2, length),
                                      row_of(&arrays[3], secret + 48, 1, 1, PAIRS)};
        oas_findings findings = {0, 0};
        v[0]->is_signed = kind != 0;
        rule.bimodal = kind == 1, rule.leak_sign = kind == 2, rule.block_count = kind ? BLOCKS : 1;
        oas_weigh(&rule, z, v, PAIRS, odds, &findings);
        oas_toss(WORDS, odds, secret, PAIRS, kept);
    }
}
