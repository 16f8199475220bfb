/* Vectors of fixed weight, with no sort and no secret address.
 *
 * With m places to go, a uniform u below m picks one of the entries still to place. They are
 * listed by kind, so the pick is of kind k or an earlier one if u < left[k].
 */
#include "ct.h"
#include "oascrypt.h"

enum { RUN = 256 };

/* drawn[i] = floor((bound - step i) u / 2^(32 words)), for the i-th little-endian u. */
OAS_INLINE void scale_words(uint32_t *drawn, size_t count, const uint8_t *random, size_t words,
                            uint32_t bound, uint32_t step)
{
    for (size_t i = 0; i < count; i++, bound -= step) {
        uint64_t carry = 0;
        for (size_t j = 0; j < words; j++, random += 4)
            carry = ((uint64_t)bound * ct_load32(random) + carry) >> 32;
        drawn[i] = (uint32_t)carry;
    }
}

/* Returns what is left afterwards. */
OAS_INLINE uint32_t pick(uint16_t *picked, const uint32_t *drawn, size_t count, unsigned signs,
                         uint64_t left)
{
    for (size_t i = 0; i < count; i++) {
        const uint64_t taken = ct_opaque(((drawn[i] >> signs) - left) >> 63);
        left -= taken;
        picked[i] = (uint16_t)taken;
    }
    return (uint32_t)left;
}

void oas_place(oas_placing *placing, const uint8_t *random, size_t count, oas_digits digits)
{
    const unsigned signs = placing->signs != 0; /* they double the range, and take its lowest bit */
    uint32_t drawn[RUN];
    while (count > 0) {
        const size_t places = placing->n - placing->place, most = places < RUN ? places : RUN;
        const size_t run = count < most ? count : most;
        const uint32_t bound = (uint32_t)places << signs, step = 1u << signs;
        if (placing->words == 5) /* as at the default budget; a constant unrolls the loop */
            scale_words(drawn, run, random, 5, bound, step);
        else
            scale_words(drawn, run, random, placing->words, bound, step);
        for (size_t k = 0; k < placing->kinds; k++) {
            const uint32_t left = placing->place == 0 ? placing->totals[k] : placing->left[k];
            uint16_t *picked = digits.at + digits.stride * k;
            placing->left[k] =
                signs ? pick(picked, drawn, run, 1, left) : pick(picked, drawn, run, 0, left);
        }
        for (size_t i = 0; signs && i < run; i++)
            digits.at[digits.stride + i] = digits.at[i] & drawn[i];
        placing->place = run == places ? 0 : placing->place + run;
        random += 4 * placing->words * run;
        digits.at += run;
        count -= run;
    }
    ct_wipe(drawn, sizeof drawn);
}
