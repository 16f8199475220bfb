/* Uniform bits, uniform integers, reserves and fixed weight, against plain code. */
#include "plain.h"

static unsigned expected_bits(const oas_part *part, const uint8_t *lane)
{
    unsigned total = 0;
    for (size_t j = 0; j < part->planes; j++) {
        const unsigned byte = lane[OAS_BLOCK * j], unused = 8 - part->levels;
        const int is_pair = j >= part->planes - part->pairs;
        total += is_pair ? (byte / 16 * 16 >> unused) + (byte % 16 * 16 >> unused) : byte >> unused;
    }
    return total;
}

static unsigned expected_take(const oas_part *part, const uint8_t *lane)
{
    const unsigned top = lane[OAS_BLOCK * (part->planes - 1)] >> (8 - part->levels);
    return part->planes == 1 ? top : 256 * top + lane[0];
}

/* floor(bound * u / 256^bytes), a byte at a time. Word j of u is at `step` * j. */
static uint64_t scaled(uint64_t bound, const uint8_t *u, size_t bytes, size_t step)
{
    wide carry = 0;
    for (size_t j = 0; j < bytes; j++)
        carry = (carry + (wide)bound * u[j / 4 * step + j % 4]) >> 8;
    return (uint64_t)carry;
}

/* Against a schoolbook product of bytes. Words of all ones make the longest carries. */
static void check_long_bound(const oas_kernel *kernel)
{
    const unsigned count = 5 + (unsigned)below(12), length = (count + 1) / 2 * 4;
    const unsigned planes = length + 4 * (unsigned)below(4);
    uint8_t *bound = random_bytes(length), *random = random_bytes(2 * OAS_BLOCK * planes);
    if (below(3) == 0)
        memset(bound, 0xff, length), memset(random, 0xff, OAS_BLOCK * planes);
    const oas_part part = long_part(planes / 4, count, bound);
    const oas_digits digits = {malloc(2 * 2 * OAS_BLOCK * count), 2 * OAS_BLOCK};
    oas_draw(kernel, &part, 1, random, 2, digits);
    for (size_t i = 0; i < 2 * OAS_BLOCK; i++) {
        const uint8_t *u = random + OAS_BLOCK * planes * (i / OAS_BLOCK) + 4 * (i % OAS_BLOCK);
        uint32_t product[96] = {0};
        for (size_t j = 0; j < planes; j++)
            for (size_t k = 0; k < length; k++)
                product[j + k] += (uint32_t)u[j / 4 * 4 * OAS_BLOCK + j % 4] * bound[k];
        for (size_t k = 0; k < planes + length; k++)
            product[k + 1] += product[k] / 256, product[k] %= 256;
        for (size_t d = 0; d < count; d++)
            expect(digits.at[digits.stride * d + i] ==
                       product[planes + 2 * d] + 256 * product[planes + 2 * d + 1],
                   "long uniform differs");
    }
    free(bound);
    free(random);
    free(digits.at);
}

static void check_uniform_parts(const oas_kernel *kernel)
{
    const unsigned planes = 1 + (unsigned)below(below(4) ? 4 : 120);
    const oas_part parts[] = {
        bits_part(planes, (unsigned)below(planes + 1), 1 + (unsigned)below(8)),
        below_part(1 + (unsigned)below(6), 1 | next() >> (below(2) ? 32 : below(64))),
        take_part(1 + (unsigned)below(2), 1 + (unsigned)below(8)),
    };
    const size_t blocks = below(4), count = OAS_BLOCK * blocks, size = oas_block_bytes(parts, 3);
    uint8_t *random = random_bytes(size * blocks);
    const oas_digits digits = {malloc(2 * 6 * count), count};
    if (blocks && below(3) == 0)
        memset(random, 0xff, size);
    oas_draw(kernel, parts, 3, random, blocks, digits);
    for (size_t i = 0; i < count; i++) {
        const uint8_t *block = random + size * (i / OAS_BLOCK), *words = block + OAS_BLOCK * planes;
        const size_t lane = i % OAS_BLOCK;
        const uint64_t value = scaled(parts[1].bound, words + 4 * lane, parts[1].planes, 4 * OAS_BLOCK);
        expect(digits.at[i] == expected_bits(parts, block + lane), "bits differ");
        for (size_t d = 0; d < 4; d++)
            expect(digits.at[count * (1 + d) + i] == (uint16_t)(value >> 16 * d), "uniform differs");
        const uint8_t *last = words + OAS_BLOCK * parts[1].planes;
        expect(digits.at[count * 5 + i] == expected_take(&parts[2], last + lane), "take differs");
    }
    free(random);
    free(digits.at);
}

static void check_reserve(const oas_kernel *kernel, unsigned reserve, size_t blocks)
{
    enum { TALL = OAS_BLOCK * OAS_BLOCK };
    const unsigned bytes = 1 + (unsigned)below(4), mark_bits = (unsigned)below(8 * bytes);
    const oas_alias head = random_table(bytes, 5, 1 + (unsigned)below(2), (oas_mirror)below(3));
    const oas_part part = split_part(head, mark_bits, reserve);
    const size_t size = oas_block_bytes(&part, 1), stride = TALL * blocks + OAS_BLOCK * reserve;
    uint8_t *random = random_bytes(size * blocks);
    const oas_digits digits = {malloc(2 * head.digits * stride), stride};
    for (int checking = 0; checking < 2; checking++) {
        if (checking)
            oas_draw(kernel, &part, 1, random, blocks, digits);
        for (size_t lane = 0; lane < OAS_BLOCK * blocks; lane++) {
            uint8_t *input = random + size * (lane / OAS_BLOCK) + lane % OAS_BLOCK;
            const uint8_t *front = input + TALL * bytes;
            const uint16_t *got = digits.at + TALL * (lane / OAS_BLOCK) + lane % OAS_BLOCK;
            for (size_t row = 0, taken = 0; row < OAS_BLOCK; row++, input += OAS_BLOCK * bytes) {
                uint64_t u = (UINT64_C(1) << mark_bits) - below(2); /* the last mark, or the next */
                const int near = !checking && below(OAS_BLOCK) < lane % OAS_BLOCK;
                for (size_t j = 0; near && j < bytes; j++)
                    input[OAS_BLOCK * j] = (uint8_t)(u >> 8 * j);
                for (size_t j = u = 0; j < bytes; j++)
                    u |= (uint64_t)input[OAS_BLOCK * j] << 8 * j;
                const int marked = u >> mark_bits == 0;
                for (unsigned d = 0; checking && d < head.digits; d++)
                    expect(got[stride * d + OAS_BLOCK * row] ==
                               expected_digit(marked ? &part.rest : &head, marked ? front : input, d),
                           "reserve differs");
                if (marked && ++taken < reserve)
                    front += OAS_BLOCK * part.rest.bytes;
            }
        }
    }
    void *all[] = {(void *)head.planes, (void *)part.rest.planes, random, digits.at};
    for (size_t i = 0; i < sizeof all / sizeof *all; i++)
        free(all[i]);
}

static void check_parts(const oas_kernel *kernel)
{
    for (int round = 0; round < 60; round++)
        check_uniform_parts(kernel);
    for (int round = 0; round < 12; round++)
        check_long_bound(kernel);
    for (unsigned reserve = 1; reserve <= 11; reserve++)
        check_reserve(kernel, reserve < 11 ? reserve : OAS_BLOCK, 1 + reserve % 2);
}

static void check_placing(void)
{
    const size_t n = 1 + below(600), count = below(900), split = below(count + 1);
    const size_t signs = below(2), kinds = signs ? 1 : 1 + below(3), words = 1 + below(6);
    uint32_t totals[3], state[3], left[3] = {0};
    for (size_t k = 0, total = 0; k < kinds; k++)
        totals[k] = (uint32_t)(total += below(n - total + 1));
    uint8_t *random = random_bytes(4 * words * count);
    const oas_digits digits = {malloc(2 * (kinds + signs) * count), count};
    oas_placing walk = {n, 0, kinds, words, (int)signs, totals, state};
    oas_place(&walk, random, split, digits);
    oas_place(&walk, random + 4 * words * split, count - split, (oas_digits){digits.at + split, count});
    for (size_t i = 0; i < count; i++) {
        const uint64_t pick = scaled((n - i % n) << signs, random + 4 * words * i, 4 * words, 4);
        for (size_t k = 0; k < kinds; k++) {
            left[k] = i % n ? left[k] : totals[k];
            expect(digits.at[count * k + i] == (pick >> signs < left[k]), "placing differs");
            left[k] -= pick >> signs < left[k];
        }
        expect(!signs || digits.at[count + i] == (digits.at[i] && pick % 2), "sign differs");
    }
    free(random);
    free(digits.at);
}
