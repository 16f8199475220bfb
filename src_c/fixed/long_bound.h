/* Uniform integers below a bound of more than 64 bits, on the vectors of limbs.h. */
#include "kernels/limbs.h"

/* The sum of one column of a schoolbook product, which may pass 64 bits. */
typedef struct {
    lanes wrapped; /* the sum modulo 2^64 */
    lanes high;    /* the sum of the high halves of its terms */
} column_sum;

TARGET OAS_INLINE void add_term(column_sum *sum, lanes term)
{
    sum->wrapped += term;
    sum->high += term >> 32;
}

/* Returns the column's 32-bit word, and starts the next column with what carries over. A column
 * has under 2^16 terms, so the sums of its low and of its high halves are each under 2^49. */
TARGET OAS_INLINE lanes close_column(column_sum *sum)
{
    const lanes low = sum->wrapped - (sum->high << 32);
    *sum = (column_sum){.wrapped = sum->high + (low >> 32)};
    return low & UINT32_MAX;
}

/* Writes the words of neighbouring samples as digit d and, if the part has it, digit d + 1. */
TARGET OAS_INLINE void store_word(const oas_part *part, oas_digits digits, size_t d, lanes even,
                                  lanes odd)
{
    typedef uint32_t pairs __attribute__((vector_size(sizeof(lanes) / 2)));
    const lanes first = CT_BIG_ENDIAN ? odd : even, next = CT_BIG_ENDIAN ? even : odd;
    const pairs low = __builtin_convertvector((first & 0xffff) | next << 16, pairs);
    const pairs high = __builtin_convertvector(first >> 16 | (next & 0xffff0000), pairs);
    memcpy(digits.at + digits.stride * d, &low, sizeof low);
    if (d + 1 < part->digits)
        memcpy(digits.at + digits.stride * (d + 1), &high, sizeof high);
}

/* The digits of floor(bound * u / 256^planes), for 2 * LANES samples. Word j of their u is at
 * words + 4 * OAS_BLOCK * j, with two samples to a lane. The low columns only give their carry. */
TARGET OAS_INLINE void scale_long(const oas_part *part, const uint8_t *words, oas_digits digits)
{
    const size_t u_words = part->planes >> 2, bound_words = (part->digits + 1) >> 1;
    column_sum even = {0}, odd = {0};
    for (size_t column = 0; column < u_words + bound_words; column++) {
        const size_t first = column < bound_words ? 0 : column + 1 - bound_words;
        for (size_t j = first; j <= column && j < u_words; j++) {
            const uint8_t *b = part->long_bound + 4 * (column - j);
            const lanes factor = all(b[0] | b[1] << 8 | b[2] << 16 | (uint32_t)b[3] << 24);
            const lanes two = load_little(words + 4 * OAS_BLOCK * j);
            add_term(&even, product(two, factor));
            add_term(&odd, product(two >> 32, factor));
        }
        const lanes even_word = close_column(&even), odd_word = close_column(&odd);
        if (column >= u_words)
            store_word(part, digits, 2 * (column - u_words), even_word, odd_word);
    }
}

TARGET static void below_long_bound(const oas_part *part, const uint8_t *random, size_t row_bytes,
                                    size_t rows, oas_digits digits)
{
    for (size_t row = 0; row < rows; row++)
        for (size_t i = 0; i < OAS_BLOCK; i += 2 * LANES)
            scale_long(part, random + row_bytes * row + 4 * i,
                       (oas_digits){digits.at + OAS_BLOCK * row + i, digits.stride});
}
