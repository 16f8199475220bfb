/* The alias look-up for any CPU, with no instruction set named.
 *
 * Plane j of a block holds byte j of each sample's input u. Then
 *
 *     column = the top column_bits of u
 *     value  = u < cut[column] ? keep[column] : alias[column]
 *
 * The code is bit-sliced: a word holds one bit of each of a block's 64 samples, and so is a set
 * of samples. Secrets meet only AND, OR, XOR, NOT and fixed shifts; nothing compares them.
 */
#include "fixed/mirror.h"

/* Two blocks go together, to share the work of reading the table. */
typedef uint64_t set __attribute__((vector_size(16)));

/* A plane, as the set of samples that have each of its eight bits. */
typedef struct {
    set bit[8];
} sliced;

/* The samples' columns, where column = OAS_GROUP * group + place. Places come in runs of four:
 * among[r][n] is the set of samples at any place 4 r + k for which n has bit k. */
typedef struct {
    set bit[16];
    set among[OAS_GROUP / 4][16];
} selector;

OAS_INLINE void exchange(set *word, unsigned distance, uint64_t mask)
{
#pragma GCC unroll 8
    for (unsigned i = 0; i < 8; i++)
        if (!(i & distance)) {
            const set swapped = ((word[i] >> distance) ^ word[i + distance]) & mask;
            word[i] ^= swapped << distance;
            word[i + distance] ^= swapped;
        }
}

/* Swaps the roles of word and bit at each byte position. It is its own inverse. */
OAS_INLINE void transpose(sliced *s)
{
    exchange(s->bit, 1, UINT64_C(0x5555555555555555));
    exchange(s->bit, 2, UINT64_C(0x3333333333333333));
    exchange(s->bit, 4, UINT64_C(0x0f0f0f0f0f0f0f0f));
}

OAS_INLINE sliced slice(const uint8_t *const pair[2], size_t plane)
{
    sliced s;
    for (unsigned i = 0; i < 8; i++) {
        uint64_t first, second;
        memcpy(&first, pair[0] + OAS_BLOCK * plane + 8 * i, 8);
        memcpy(&second, pair[1] + OAS_BLOCK * plane + 8 * i, 8);
        s.bit[i] = (set){first, second};
    }
    transpose(&s);
    return s;
}

/* The samples whose column agrees with a public one in bits `from` to `to` - 1. */
OAS_INLINE set matching(const selector *s, unsigned column, unsigned from, unsigned to)
{
    set samples = ~(set){0, 0};
    for (unsigned b = from; b < to; b++)
        samples &= s->bit[b] ^ ((uint64_t)(column >> b & 1) - 1);
    return samples;
}

static void select_columns(selector *s, const oas_alias *table, const uint8_t *const pair[2])
{
    const size_t last = table->bytes - 1;
    const sliced top[2] = {slice(pair, last > 0 ? last - 1 : last), slice(pair, last)};
    for (unsigned b = 0, from = 16 - table->column_bits; b < 16; b++, from++)
        s->bit[b] = from < 16 ? top[from >> 3].bit[from & 7] : (set){0, 0};

    for (unsigned run = 0; run < OAS_GROUP / 4; run++) {
        set *among = s->among[run];
        const set in_run = matching(s, 4 * run, 2, 6);
        among[0] = (set){0, 0};
#pragma GCC unroll 4
        for (unsigned k = 0; k < 4; k++) {
            const set at_place = in_run & matching(s, k, 0, 2);
            const unsigned known = 1u << k;
#pragma GCC unroll 8
            for (unsigned n = 0; n < known; n++)
                among[known + n] = among[n] | at_place;
        }
    }
}

/* plane[column] for each sample. Every column is read, and only the public table forms an index. */
static sliced fetch(const uint8_t *plane, unsigned column_bits, const selector *s)
{
    sliced found = {0};
    for (unsigned first = 0; first >> column_bits == 0; first += OAS_GROUP) {
        sliced here = {0};
        for (unsigned run = 0; run < OAS_GROUP / 4; run++) {
            const uint8_t *e = plane + first + 4 * run;
            const uint32_t entries = e[0] | e[1] << 8 | e[2] << 16 | (uint32_t)e[3] << 24;
            if (entries == 0) /* as about half of a Gaussian's table is */
                continue;
#pragma GCC unroll 8
            for (unsigned b = 0; b < 8; b++) /* the product packs bit b of the four entries */
                here.bit[b] |= s->among[run][(entries >> b & 0x01010101) * 0x10204080 >> 28];
        }
        const set in_group = matching(s, first, 6, column_bits);
        for (unsigned b = 0; b < 8; b++)
            found.bit[b] |= here.bit[b] & in_group;
    }
    return found;
}

/* Writes digit d of the first `blocks` blocks of the pair. */
OAS_INLINE void write_pair(const oas_alias *table, const uint8_t *const pair[2], size_t blocks,
                           unsigned d, sliced value, uint16_t *out)
{
    transpose(&value);
    for (size_t block = 0; block < blocks; block++) {
        uint64_t magnitudes[8];
        for (unsigned i = 0; i < 8; i++)
            magnitudes[i] = value.bit[i][block];
        write_digit(out + OAS_BLOCK * block, table, d, (const uint8_t *)magnitudes, pair[block]);
    }
}

static void look_up(const oas_alias *table, const uint8_t *random, size_t block_bytes,
                    size_t blocks, oas_digits digits)
{
    const size_t size = oas_plane_size(table);
    const uint8_t *keeps = table->planes + size * table->bytes;
    const uint8_t *aliases = keeps + size * table->digits;
    selector columns;
    for (size_t block = 0; block < blocks; block += 2) {
        const size_t present = blocks - block > 1 ? 2 : 1; /* a last block pairs with itself */
        const uint8_t *const pair[2] = {random + block_bytes * block,
                                        random + block_bytes * (block + present - 1)};
        select_columns(&columns, table, pair);

        set below = {0, 0}; /* u < cut: the highest bit in which they differ decides */
        for (size_t j = 0; j < table->bytes; j++) {
            const sliced cut = fetch(table->planes + size * j, table->column_bits, &columns);
            const sliced u = slice(pair, j);
            for (unsigned b = 0; b < 8; b++)
                below ^= (u.bit[b] ^ cut.bit[b]) & (below ^ cut.bit[b]);
        }

        for (unsigned d = 0; d < table->digits; d++) {
            const sliced keep = fetch(keeps + size * d, table->column_bits, &columns);
            sliced value = fetch(aliases + size * d, table->column_bits, &columns);
            for (unsigned b = 0; b < 8; b++)
                value.bit[b] ^= below & (keep.bit[b] ^ value.bit[b]);
            write_pair(table, pair, present, d, value,
                       digits.at + digits.stride * d + OAS_BLOCK * block);
        }
    }
    ct_wipe(&columns, sizeof columns);
}

#define TARGET
#define SIGNED_SHIFT 1

typedef uint64_t lanes __attribute__((vector_size(8)));

OAS_INLINE lanes opaque_lanes(lanes v)
{
    return (lanes){ct_opaque(v[0])};
}

OAS_INLINE lanes widen(const uint16_t *digits)
{
    return (lanes){*digits};
}

OAS_INLINE lanes multiply(lanes a, lanes b)
{
    return (lanes){(uint64_t)((int64_t)(int32_t)a[0] * (int32_t)b[0])};
}

OAS_INLINE lanes product(lanes a, lanes b)
{
    return (lanes){(uint64_t)(uint32_t)a[0] * (uint32_t)b[0]};
}

/* The barriers also keep the shifts scalar. SSE2 has none by a count for each lane. */
OAS_INLINE lanes up(lanes v, lanes n)
{
    return (lanes){ct_opaque(v[0] << (n[0] & 63)) & ct_less_mask(n[0], 64)};
}

OAS_INLINE lanes down(lanes v, lanes n)
{
    return (lanes){ct_opaque(v[0] >> (n[0] & 63)) & ct_less_mask(n[0], 64)};
}

/* No run is shorter than one lane, so neither is ever reached. */
#define zip(a, b, run, second) ((second) ? (b) : (a))
#define unzip zip

#include "kernels/kernel.h"

const oas_kernel oas_portable = KERNEL("portable");
