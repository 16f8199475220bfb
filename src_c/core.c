/* The constant-time entry points that are the same for every instruction set. */
#include "fixed/sum.h"

size_t oas_block_rows(const oas_part *parts, size_t count)
{
    for (size_t p = 0; p < count; p++)
        if (parts[p].kind == OAS_SPLIT)
            return OAS_BLOCK;
    return 1;
}

static size_t part_bytes(const oas_part *part, size_t rows)
{
    return OAS_BLOCK * (rows * part->planes + (size_t)part->reserve * part->rest.bytes);
}

size_t oas_block_bytes(const oas_part *parts, size_t count)
{
    const size_t rows = oas_block_rows(parts, count);
    size_t bytes = 0;
    for (size_t p = 0; p < count; p++)
        bytes += part_bytes(&parts[p], rows);
    return bytes;
}

static void draw_rows(const oas_kernel *kernel, const oas_part *part, const uint8_t *random,
                      size_t row_bytes, size_t rows, oas_digits digits)
{
    if (part->kind == OAS_BITS)
        kernel->add_bits(part, random, row_bytes, rows, digits);
    else if (part->kind == OAS_TAKE)
        kernel->take_bits(part, random, row_bytes, rows, digits);
    else if (part->kind == OAS_BELOW)
        kernel->below(part, random, row_bytes, rows, digits);
    else
        kernel->look_up(&part->table, random, row_bytes, rows, digits);
}

/* One part of a block of OAS_BLOCK rows. Its reserve borrows the room of the next block. */
static void draw_tall(const oas_kernel *kernel, const oas_part *part, const uint8_t *random,
                      oas_digits digits)
{
    const size_t row_bytes = OAS_BLOCK * (size_t)part->planes;
    draw_rows(kernel, part, random, row_bytes, OAS_BLOCK, digits);
    if (part->kind == OAS_SPLIT) {
        const oas_digits reserve = {digits.at + OAS_BLOCK * OAS_BLOCK, digits.stride};
        kernel->look_up(&part->rest, random + OAS_BLOCK * row_bytes,
                        OAS_BLOCK * (size_t)part->rest.bytes, part->reserve, reserve);
        kernel->hand_out(part, random, digits);
    }
}

void oas_draw(const oas_kernel *kernel, const oas_part *parts, size_t count, const uint8_t *random,
              size_t blocks, oas_digits digits)
{
    const size_t rows = oas_block_rows(parts, count), block_bytes = oas_block_bytes(parts, count);
    size_t row = 0;
    for (const oas_part *part = parts; part < parts + count && blocks > 0; part++) {
        oas_digits next = {digits.at + digits.stride * row, digits.stride};
        if (rows == 1)
            draw_rows(kernel, part, random, block_bytes, blocks, next);
        else
            for (size_t block = 0; block < blocks; block++, next.at += OAS_BLOCK * rows)
                draw_tall(kernel, part, random + block_bytes * block, next);
        random += part_bytes(part, rows);
        row += part->digits;
    }
}

void oas_round(const oas_kernel *kernel, const oas_rounding *form, oas_digits digits, size_t count,
               oas_array *centres, oas_array *widths, int64_t *out)
{
    uint64_t tile[2][OAS_BLOCK] = {{0}};
    for (size_t first = 0; first < count; first += OAS_BLOCK) {
        const size_t size = count - first < OAS_BLOCK ? count - first : OAS_BLOCK;
        ct_prefetch(out + first, size * sizeof *out);
        oas_read(centres, size, tile[0]);
        if (form->widths)
            oas_read(widths, size, tile[1]);
        kernel->round(form, (oas_digits){digits.at + first, digits.stride}, size, tile[0],
                      centres->is_signed, tile[1]);
        memcpy(out + first, tile[0], size * sizeof *out);
    }
    ct_wipe(tile, sizeof tile);
}

/* Adds one word of each coefficient, times its digit, to `total`: under 2^32 * 2^31 in all. The
 * coefficients are public, and most words of a wide uniform integer's are 0. */
static void add_words(uint64_t *restrict total, const uint64_t *words, size_t rows,
                      oas_digits digits, size_t count)
{
    for (size_t i = 0; i < count; i++)
        total[i] += words[0];
    for (size_t r = 0; r < rows; r++) {
        const uint32_t word = (uint32_t)words[1 + r];
        for (size_t i = 0; word && i < count; i++)
            total[i] += (uint64_t)word * digits.at[digits.stride * r + i];
    }
}

void oas_sum_limbs(const uint64_t *coefficients, size_t rows, size_t limbs, oas_digits digits,
                   size_t count, uint32_t *out)
{
    uint64_t carry[TILE];
    for (size_t first = 0; first < count; first += TILE) {
        const size_t size = tile_size(count - first);
        memset(carry, 0, sizeof carry);
        for (size_t limb = 0; limb < limbs; limb++) {
            add_words(carry, coefficients + (rows + 1) * limb, rows,
                      (oas_digits){digits.at + first, digits.stride}, size);
            for (size_t i = 0; i < size; i++) {
                out[(first + i) * limbs + limb] = (uint32_t)carry[i];
                carry[i] >>= 32;
            }
        }
    }
    ct_wipe(carry, sizeof carry);
}

void oas_wipe(void *memory, size_t size)
{
    ct_wipe(memory, size);
}
