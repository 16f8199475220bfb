/* The rejection step, against schoolbook arithmetic in bytes on random rules. */
#include "plain.h"
#include "rejection/rejection.h"

/* A number in two's complement, the lowest byte first, with room for the longest product. */
enum { LONG_BYTES = 16 * OAS_MAX_COIN_WORDS + 8 };
typedef struct {
    uint8_t byte[LONG_BYTES];
} long_number;

static void long_from(long_number *x, const uint64_t *words, size_t count)
{
    for (size_t i = 0; i < LONG_BYTES; i++)
        x->byte[i] = i < 8 * count ? (uint8_t)(words[i / 8] >> i % 8 * 8) : 0;
}

/* x += times * y, for a small `times` of either sign. */
static void long_add(long_number *x, int times, const long_number *y)
{
    int carry = 0;
    for (size_t i = 0; i < LONG_BYTES; i++, carry >>= 8)
        x->byte[i] = (uint8_t)(carry += x->byte[i] + times * y->byte[i]);
}

static int long_is_negative(const long_number *x)
{
    return x->byte[LONG_BYTES - 1] >> 7;
}

/* x = floor(x y / 256^size), for x and y under 256^size. */
static void long_scale(long_number *x, const long_number *y, size_t size)
{
    long_number high = {{0}};
    uint64_t carry = 0;
    for (size_t k = 0; k < 2 * size; k++, carry >>= 8) {
        for (size_t i = k < size ? 0 : k + 1 - size; i <= k && i < size; i++)
            carry += (uint64_t)x->byte[i] * y->byte[k - i];
        if (k >= size)
            high.byte[k - size] = (uint8_t)carry;
    }
    *x = high;
}

/* The upper and lower halves of the products are summed apart, each of which 128 bits hold. */
static void plain_inner(long_number *x, const int64_t *a, const int64_t *b, size_t length)
{
    signed_wide low = 0, high = 0;
    for (size_t i = 0; i < length; i++) {
        const signed_wide product = (signed_wide)a[i] * b[i];
        low += (uint64_t)product, high += product >> 64;
    }
    high += low >> 64;
    for (size_t i = 0; i < LONG_BYTES; i++)
        x->byte[i] = (uint8_t)(i < 8 ? low >> 8 * i : high >> (i < 24 ? 8 * (i - 8) : 127));
}

static void plain_decay(long_number *x, const oas_rule *rule, const long_number *exponent)
{
    long_number factor;
    for (size_t k = 0; k < 64 * rule->exponent_words; k++)
        if (exponent->byte[k / 8] >> k % 8 & 1) {
            if (k < rule->bits)
                long_from(&factor, rule->factors + rule->words * k, rule->words);
            else
                long_from(&factor, NULL, 0);
            long_scale(x, &factor, 8 * rule->words);
        }
}

/* x += weight * y, by doubling, for a y of either sign. */
static void long_add_times(long_number *x, const uint64_t *weight, size_t words, long_number y)
{
    for (size_t k = 0; k < 64 * words; k++) {
        const long_number same = y;
        if (weight[k / 64] >> k % 64 & 1)
            long_add(x, 1, &y);
        long_add(&y, 1, &same);
    }
}

static int long_is_less(long_number x, const long_number *y)
{
    long_add(&x, -1, y);
    return long_is_negative(&x);
}

/* The weighted <v, v> and <z, v> of pair i, and what is to be found in it. */
static void plain_measure(long_number sums[2], oas_findings *findings, const oas_rule *rule,
                          int64_t *const *z, int64_t *const *v, size_t i)
{
    sums[0] = sums[1] = (long_number){{0}};
    for (size_t j = 0; j < rule->block_count; j++) {
        const oas_rule_block *block = &rule->blocks[j];
        const size_t length = block->length, first = length * i;
        long_number zz, zv, vv, limit, least, most;
        plain_inner(&zz, z[j] + first, z[j] + first, length);
        plain_inner(&zv, z[j] + first, v[j] + first, length);
        plain_inner(&vv, v[j] + first, v[j] + first, length);
        long_add_times(&sums[0], rule->weights + rule->exponent_words * j, rule->exponent_words, vv);
        long_add_times(&sums[1], rule->weights + rule->exponent_words * j, rule->exponent_words, zv);
        long_from(&limit, block->limit, OAS_SUM_WORDS);
        long_from(&least, block->least, OAS_SUM_WORDS);
        long_from(&most, block->most, OAS_SUM_WORDS);
        if (!findings->refused && long_is_less(limit, &vv))
            findings->refused = j + 1;
        if (!findings->unlikely && (long_is_less(zz, &least) || long_is_less(most, &zz)))
            findings->unlikely = j + 1;
    }
}

/* The top and the bottom. */
static void plain_odds(long_number odds[2], const oas_rule *rule, long_number square,
                       long_number inner)
{
    long_number exponent, one = {{0}};
    one.byte[8 * rule->words - 1] = 1;
    const int sign = rule->bimodal && long_is_negative(&inner) ? -1 : 1;
    long_from(&exponent, rule->peak, rule->exponent_words);
    long_add(&exponent, -1, &square);
    long_add(&exponent, 2 * sign, &inner);
    long_from(&odds[0], rule->start, rule->words);
    if (rule->leak_sign && long_is_negative(&inner))
        long_from(&odds[0], NULL, 0);
    else if (long_is_negative(&exponent))
        odds[0] = one;
    else
        plain_decay(&odds[0], rule, &exponent);
    odds[1] = one;
    if (rule->bimodal) {
        long_from(&exponent, NULL, 0);
        long_add(&exponent, 4 * sign, &inner);
        plain_decay(&odds[1], rule, &exponent);
        long_add(&odds[1], 1, &one);
    }
}

/* Of `bits` bits and a sign. The greatest come often, to fill the sums. */
static int64_t *random_entries(size_t count, unsigned bits)
{
    int64_t *entries = malloc(8 * count);
    const int same = below(3) == 0;
    for (size_t i = 0; i < count; i++) {
        entries[i] = (int64_t)((same ? UINT64_MAX : next()) >> 2 >> (62 - bits));
        entries[i] *= same || below(2) ? -1 : 1;
    }
    return entries;
}

/* A random coin; and one whose scaled value is the top itself, or one less. */
static void check_toss(size_t words, uint64_t *odds)
{
    long_number scaled, bottom, top;
    uint8_t *coin = random_bytes(8 * words), kept;
    long_from(&bottom, odds + words, words);
    long_from(&scaled, NULL, 0);
    memcpy(scaled.byte, coin, 8 * words);
    long_scale(&scaled, &bottom, 8 * words);
    for (int round = 0; round < 3; round++) {
        long_from(&top, odds, words);
        long_add(&top, -1, &scaled);
        long_from(&bottom, NULL, 0);
        oas_toss(words, odds, coin, 1, &kept);
        expect(kept == (!long_is_negative(&top) && memcmp(&top, &bottom, sizeof top)),
               "decision differs");
        memcpy(odds, scaled.byte, 8 * words);
        odds[0] += (uint64_t)round;
    }
    free(coin);
}

/* <x, x>, moved by `step` if that needs no carry. */
static void near_square(uint64_t *bound, const int64_t *x, size_t length, int step)
{
    long_number square;
    plain_inner(&square, x, x, length);
    memcpy(bound, square.byte, 8 * OAS_SUM_WORDS);
    bound[0] += bound[0] + 1 > 1 ? (uint64_t)step : 0;
}

/* The first pair of vectors is at each bound, or now and then just past it. */
static oas_rule_block tight_block(const int64_t *z, const int64_t *v, size_t length)
{
    oas_rule_block block = {.length = length};
    near_square(block.limit, v, length, -(below(3) == 0));
    near_square(block.least, z, length, below(4) == 0);
    near_square(block.most, z, length, -(below(4) == 0));
    return block;
}

static void check_rejection(void)
{
    enum { BLOCKS = 3, WIDE = OAS_SUM_WORDS + 2 };
    static oas_array arrays[2][BLOCKS];
    const size_t words = 1 + below(below(4) ? 3 : OAS_MAX_COIN_WORDS), pairs = 1 + below(3);
    const size_t count = 1 + below(BLOCKS), wide = OAS_SUM_WORDS + below(count);
    const size_t spare = 64 * wide - OAS_SUM_BITS - 2; /* the most bits of a weight */
    const size_t heavy = below(2) ? spare : 1 + below(spare), kind = below(3);
    const unsigned size = below(3) ? 1 + (unsigned)below(62) : 62;
    const size_t bits = heavy + (below(2) ? OAS_SUM_BITS + 1 : 2 * size + below(6) - 1);
    uint64_t *numbers = (uint64_t *)random_bytes(8 * words * (1 + bits));
    uint64_t *odds = malloc(16 * words * pairs), weights[BLOCKS * WIDE] = {0}, peak[WIDE] = {0};
    int64_t *z[BLOCKS], *v[BLOCKS];
    oas_array *zs[BLOCKS], *vs[BLOCKS];
    oas_rule_block blocks[BLOCKS];
    for (size_t k = 1; k <= bits; k++) /* near 1, so that the last factor still shows */
        numbers[words * k + words - 1] |= UINT64_MAX << 56;
    for (size_t j = 0; j < count; j++) {
        const size_t length = 1 + below(below(4) ? 20 : 600);
        z[j] = random_entries(pairs * length, size), v[j] = random_entries(pairs * length, size);
        zs[j] = row_of(&arrays[0][j], z[j], 8, 1, pairs * length);
        vs[j] = row_of(&arrays[1][j], v[j], 8, 1, pairs * length);
        blocks[j] = tight_block(z[j], v[j], length);
        for (size_t k = 0; k < heavy; k++)
            weights[wide * j + k / 64] |= (uint64_t)(k + 1 == heavy || below(2)) << k % 64;
    }
    const oas_rule rule = {.words = words, .exponent_words = wide, .bits = bits,
                           .block_count = count, .bimodal = kind == 1, .leak_sign = kind == 2,
                           .blocks = blocks, .weights = weights, .peak = peak,
                           .start = numbers, .factors = numbers + words};
    long_number sums[2], expected[2], found;
    oas_findings findings = {0, 0}, plain = {0, 0};
    plain_measure(sums, &plain, &rule, z, v, 0);
    if (below(2))
        memcpy(peak, sums[0].byte, 8 * wide);

    oas_weigh(&rule, zs, vs, pairs, odds, &findings);
    for (size_t i = 0; i < pairs; i++) {
        plain_measure(sums, &plain, &rule, z, v, i);
        plain_odds(expected, &rule, sums[0], sums[1]);
        for (size_t half = 0; half < 2; half++) {
            long_from(&found, odds + words * (2 * i + half), words);
            expect(memcmp(&found, &expected[half], sizeof found) == 0, "odds differ");
        }
        check_toss(words, odds + 2 * words * i);
    }
    expect(findings.refused == plain.refused, "refusal differs");
    expect(findings.unlikely == plain.unlikely, "warning differs");

    const size_t spoilt = below(count);
    int64_t *entries = below(2) ? z[spoilt] : v[spoilt];
    entries[below(pairs * blocks[spoilt].length)] = (INT64_C(1) << 62) * (below(2) ? 1 : -1);
    for (size_t j = 0; j < count; j++)
        blocks[j].limit[OAS_SUM_WORDS - 1] = UINT64_MAX;
    findings.refused = 0;
    oas_weigh(&rule, zs, vs, pairs, odds, &findings);
    expect(findings.refused == spoilt + 1, "refusal differs");
    for (size_t j = 0; j < count; j++)
        free(z[j]), free(v[j]);
    free(numbers), free(odds);
}
