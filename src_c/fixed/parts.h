/* The parts of a sample that need no table look-up, on the vectors of limbs.h. */
#include "fixed/long_bound.h"
#include "kernels/limbs.h"

/* Digits side by side, in a vector that even the portable kernel's CPU is likely to have. */
typedef uint16_t halves __attribute__((vector_size(sizeof(lanes) < 16 ? 16 : sizeof(lanes))));

enum { HALVES = sizeof(halves) / 2, PLANE_VECTORS = OAS_BLOCK / sizeof(halves) };

TARGET OAS_INLINE halves load_halves(const void *at)
{
    halves loaded;
    memcpy(&loaded, at, sizeof loaded);
    return loaded;
}

TARGET OAS_INLINE void take_row(uint16_t *restrict out, const uint8_t *restrict planes, int both,
                                unsigned levels)
{
    const uint16_t scale = (uint16_t)(1 << levels); /* a shift would go through 32-bit lanes */
    for (size_t i = 0; i < OAS_BLOCK; i++)
        out[i] = both ? ((uint16_t)(planes[OAS_BLOCK + i] * scale) & 0xff00) | planes[i]
                      : (uint16_t)(planes[i] * scale) >> 8;
}

TARGET static void take_bits(const oas_part *part, const uint8_t *random, size_t row_bytes,
                             size_t rows, oas_digits digits)
{
    for (size_t row = 0; row < rows; row++)
        if (part->planes == 2)
            take_row(digits.at + OAS_BLOCK * row, random + row_bytes * row, 1, part->levels);
        else
            take_row(digits.at + OAS_BLOCK * row, random + row_bytes * row, 0, part->levels);
}

/* Bit k of a byte is one more random bit at level k, so adding bytes adds up eight levels at
 * once. The four highest levels need the most bits, and get two from each byte of a pair.
 * Two neighbouring lanes are loaded as one 16-bit word, and added up apart. */
TARGET static void add_bits(const oas_part *part, const uint8_t *random, size_t row_bytes,
                            size_t rows, oas_digits digits)
{
    const size_t planes = part->planes, whole = planes - part->pairs;
    const uint16_t unused = 8 - part->levels, byte = 0xff << unused & 0xff, nibble = byte & 0xf0;
    uint16_t sums[2][OAS_BLOCK / 2];
    for (size_t row = 0; row < rows; row++) {
        const uint8_t *first = random + row_bytes * row;
        halves low[PLANE_VECTORS] = {0}, high[PLANE_VECTORS] = {0};
        for (size_t j = 0; j < whole; j++)
            for (size_t v = 0; v < PLANE_VECTORS; v++) {
                const halves two = load_halves(first + OAS_BLOCK * j + sizeof two * v);
                low[v] += two & byte;
                high[v] += two >> 8 & byte;
            }
        for (size_t j = whole; j < planes; j++)
            for (size_t v = 0; v < PLANE_VECTORS; v++) {
                const halves two = load_halves(first + OAS_BLOCK * j + sizeof two * v);
                low[v] += (two & nibble) + (two << 4 & nibble);
                high[v] += (two >> 8 & nibble) + (two >> 4 & nibble);
            }
        for (size_t v = 0; v < PLANE_VECTORS; v++) {
            const halves even = (CT_BIG_ENDIAN ? high : low)[v] >> unused;
            const halves odd = (CT_BIG_ENDIAN ? low : high)[v] >> unused;
            memcpy(sums[0] + HALVES * v, &even, sizeof even);
            memcpy(sums[1] + HALVES * v, &odd, sizeof odd);
        }
        uint16_t *restrict out = digits.at + OAS_BLOCK * row;
        for (size_t i = 0; i < OAS_BLOCK / 2; i++)
            out[2 * i] = sums[0][i], out[2 * i + 1] = sums[1][i];
    }
    ct_wipe(sums, sizeof sums);
}

/* floor((carry + bound * word) / 2^32), for a carry under the bound and the low half of `word`. */
TARGET OAS_INLINE lanes carry_on(lanes carry, lanes word, uint64_t bound, int is_long)
{
    if (!is_long)
        return (product(word, all(bound)) + carry) >> 32;
    const lanes lowest = product(word, all(bound)) + (carry & UINT32_MAX);
    return product(word, all(bound >> 32)) + (carry >> 32) + (lowest >> 32);
}

/* Multiplies u by the bound, lowest word first, and keeps only what carries out of the top.
 * A lane holds the words of two neighbouring samples. halved[h] gets half h of each result. */
TARGET OAS_INLINE void scale_row(uint32_t halved[2][OAS_BLOCK], const oas_part *part,
                                 const uint8_t *words, int is_long)
{
    enum { TOGETHER = 4 };
    const uint64_t bound = part->bound;
    for (size_t i = 0; i < OAS_BLOCK; i += 2 * LANES * TOGETHER) {
        lanes even[TOGETHER] = {0}, odd[TOGETHER] = {0};
        for (size_t j = 0; j < part->planes; j += 4)
            for (size_t v = 0; v < TOGETHER; v++) {
                const lanes two = load_little(words + OAS_BLOCK * j + 4 * i + sizeof two * v);
                even[v] = carry_on(even[v], two, bound, is_long);
                odd[v] = carry_on(odd[v], two >> 32, bound, is_long);
            }
        for (size_t v = 0; v < TOGETHER; v++) {
            const lanes first = (CT_BIG_ENDIAN ? odd : even)[v], next = (CT_BIG_ENDIAN ? even : odd)[v];
            const lanes low = (first & UINT32_MAX) | next << 32, high = first >> 32 | next >> 32 << 32;
            memcpy(halved[0] + i + 2 * LANES * v, &low, sizeof low);
            if (is_long)
                memcpy(halved[1] + i + 2 * LANES * v, &high, sizeof high);
        }
    }
}

TARGET static void below_bound(const oas_part *part, const uint8_t *random, size_t row_bytes,
                               size_t rows, oas_digits digits)
{
    if (part->long_bound) {
        below_long_bound(part, random, row_bytes, rows, digits);
        return;
    }
    uint32_t halved[2][OAS_BLOCK] = {{0}};
    for (size_t row = 0; row < rows; row++) {
        if (part->bound >> 32)
            scale_row(halved, part, random + row_bytes * row, 1);
        else
            scale_row(halved, part, random + row_bytes * row, 0);
        for (size_t d = 0; d < part->digits; d++) {
            uint16_t *restrict out = digits.at + digits.stride * d + OAS_BLOCK * row;
            for (size_t i = 0; i < OAS_BLOCK; i++)
                out[i] = (uint16_t)(d & 1 ? halved[d >> 1][i] >> 16 : halved[d >> 1][i]);
        }
    }
    ct_wipe(halved, sizeof halved);
}
