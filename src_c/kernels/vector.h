/* The alias look-up inside vector registers, shared by every instruction set.
 *
 * Plane j of a block holds byte j of each sample's input u, one sample to a lane. Then
 *
 *     column = the top column_bits of u
 *     value  = u < cut[column] ? keep[column] : alias[column]
 *
 * A column is secret, so a fetch loads every column and picks with a byte shuffle. The file that
 * includes this one defines:
 *
 *     TARGET                  the attribute that enables the instruction set
 *     REGISTER                the asm constraint for a vector register
 *     vec                     a vector of bytes, whose size divides OAS_BLOCK
 *     lanes                   a vector of uint64_t, of the same size
 *     places, prepare(v)      indices below OAS_GROUP, in the form that `shuffle` wants
 *     shuffle(group, places)  group[index] in each lane, loading all of the group
 *     shuffle_half            the same for indices below HALF, which may load only that much
 */
#include "fixed/mirror.h"

enum { HALF = OAS_GROUP / 2, PAGE = 4 * OAS_GROUP }; /* one byte can name a page of columns */

/* Where the lanes' columns are: column = PAGE * page + OAS_GROUP * group + place. */
typedef struct {
    places place;
    vec in_group[4]; /* masks */
    vec page;
} selector;

/* A value barrier: the compiler forgets how v was made. It then cannot turn a mask into a branch
 * or a masked load, nor regroup a long chain of ORs until the registers spill. */
TARGET OAS_INLINE vec opaque(vec v)
{
    __asm__("" : "+" REGISTER(v));
    return v;
}

TARGET OAS_INLINE lanes opaque_lanes(lanes v)
{
    return (lanes)opaque((vec)v);
}

TARGET OAS_INLINE vec load(const uint8_t *bytes)
{
    vec v;
    memcpy(&v, bytes, sizeof v);
    return v;
}

/* Bytes shift as 16-bit words, since x86 has no shift of bytes; 0 <= n <= 8. */
typedef uint16_t words __attribute__((vector_size(sizeof(vec))));

TARGET OAS_INLINE vec shift_right(vec v, unsigned n)
{
    return (vec)((words)v >> (uint16_t)n) & (uint8_t)(0xff >> n);
}

TARGET OAS_INLINE vec shift_left(vec v, unsigned n)
{
    return (vec)((words)v << (uint16_t)n) & (uint8_t)(0xff << n);
}

TARGET OAS_INLINE selector select_columns(const uint8_t *top, unsigned bits, size_t size)
{
    vec low = load(top), page = {0};
    if (size > PAGE) {
        page = shift_right(low, 16 - bits);
        low = shift_left(low, bits - 8) | shift_right(load(top - OAS_BLOCK), 16 - bits);
    } else {
        low = shift_right(low, 8 - bits);
    }
    const vec group = low & 0xc0;
    return (selector){
        prepare(low & 0x3f),
        {opaque((vec)(group == 0x00)), opaque((vec)(group == 0x40)),
         opaque((vec)(group == 0x80)), opaque((vec)(group == 0xc0))},
        page,
    };
}

TARGET OAS_INLINE vec fetch_page(const uint8_t *page, size_t size, const selector *s)
{
    if (size == HALF)
        return shuffle_half(page, &s->place);
    if (size == OAS_GROUP)
        return shuffle(page, &s->place);
    vec found = {0};
#pragma GCC unroll 4
    for (size_t g = 0; OAS_GROUP * g < size; g++)
        found = opaque(found | (shuffle(page + OAS_GROUP * g, &s->place) & s->in_group[g]));
    return found;
}

/* A Gaussian's far columns have short cuts, so about half of a large table is pages of zeros at the
 * ends of its planes. The table is public, and those need not be read. For each of the first
 * TRIMMED planes, this is how many columns come before them. */
enum { TRIMMED = 64 };

typedef struct {
    uint32_t columns[TRIMMED];
} extents;

TARGET OAS_INLINE int is_zero_page(const uint8_t *page)
{
    vec bytes = {0};
    for (size_t i = 0; i < PAGE; i += sizeof bytes)
        bytes |= load(page + i);
    uint64_t bits = 0;
    for (size_t lane = 0; lane < sizeof bytes / sizeof bits; lane++)
        bits |= ((lanes)bytes)[lane];
    return bits == 0;
}

TARGET OAS_INLINE void find_extents(extents *found, const oas_alias *table, size_t size)
{
    for (size_t j = 0; j < table->bytes + 2 * table->digits && j < TRIMMED; j++) {
        size_t end = size;
        while (end > 0 && is_zero_page(table->planes + size * j + end - PAGE))
            end -= PAGE;
        found->columns[j] = (uint32_t)end;
    }
}

/* Plane j of the table, at each lane's column. `used` is unread unless the size is over PAGE. */
TARGET OAS_INLINE vec fetch(const uint8_t *planes, size_t j, size_t size, const extents *used,
                            const selector *s)
{
    const uint8_t *plane = planes + j * (size == HALF ? OAS_GROUP : size);
    if (size <= PAGE)
        return fetch_page(plane, size, s);
    const size_t end = j < TRIMMED ? used->columns[j] : size;
    vec found = {0}, page = {0};
    for (size_t first = 0; first < end; first += PAGE, page += 1)
        found |= fetch_page(plane + first, PAGE, s) & opaque((vec)(s->page == page));
    return found;
}

TARGET OAS_INLINE void look_up_block(const oas_alias *table, size_t size, const extents *used,
                                     const uint8_t *block, oas_digits digits)
{
    enum { VECTORS = OAS_BLOCK / sizeof(vec) };
    const size_t bytes = table->bytes, keeps = bytes, aliases = keeps + table->digits; /* planes */
    selector columns[VECTORS];
    vec below[VECTORS], value[VECTORS];

    for (size_t v = 0; v < VECTORS; v++) {
        const uint8_t *top = block + OAS_BLOCK * (bytes - 1) + sizeof(vec) * v;
        columns[v] = select_columns(top, table->column_bits, size);
        below[v] = (vec){0}; /* u < cut, in the bytes seen so far */
    }
    for (size_t j = 0; j < bytes; j++)
        for (size_t v = 0; v < VECTORS; v++) {
            const vec u = load(block + OAS_BLOCK * j + sizeof(vec) * v);
            const vec cut = fetch(table->planes, j, size, used, &columns[v]);
            below[v] = opaque((vec)(u <= cut) & ~opaque((vec)(u == cut) & ~below[v]));
        }

    for (unsigned d = 0; d < table->digits; d++) {
        for (size_t v = 0; v < VECTORS; v++)
            value[v] = (fetch(table->planes, keeps + d, size, used, &columns[v]) & below[v]) |
                       (fetch(table->planes, aliases + d, size, used, &columns[v]) & ~below[v]);
        write_digit(digits.at + digits.stride * d, table, d, (const uint8_t *)value, block);
    }
}

TARGET OAS_INLINE void look_up_blocks(oas_alias table, size_t size, const uint8_t *random,
                                      size_t block_bytes, size_t blocks, oas_digits digits)
{
    extents used;
    if (size > PAGE)
        find_extents(&used, &table, size);
    for (size_t block = 0; block < blocks; block++, digits.at += OAS_BLOCK)
        look_up_block(&table, size, &used, random + block_bytes * block, digits);
}

/* A constant size lets the compiler unroll the fetch and keep its selector in registers. */
TARGET static void look_up(const oas_alias *table, const uint8_t *random, size_t block_bytes,
                           size_t blocks, oas_digits digits)
{
    const size_t size = (size_t)1 << table->column_bits;
    if (size <= HALF)
        look_up_blocks(*table, HALF, random, block_bytes, blocks, digits);
    else if (size == OAS_GROUP)
        look_up_blocks(*table, OAS_GROUP, random, block_bytes, blocks, digits);
    else if (size == 2 * OAS_GROUP)
        look_up_blocks(*table, 2 * OAS_GROUP, random, block_bytes, blocks, digits);
    else if (size == PAGE)
        look_up_blocks(*table, PAGE, random, block_bytes, blocks, digits);
    else
        look_up_blocks(*table, size, random, block_bytes, blocks, digits);
}
