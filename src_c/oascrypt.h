/* The core: pure functions from random bytes to samples. No allocation, generator or state.
 *
 * Sampling has two stages. An engine (oas_draw or oas_walk) turns random bytes into 16-bit digits.
 * Then a sum forms offset + sum of coefficient * digit, in whichever ring the caller wants; or a
 * rounding adds such a sum to a centre and takes the floor.
 *
 * Secret: random bytes, digits, the entries of an oas_array, outputs, and the table of a lattice or
 * a ring, which comes from its basis. Public: everything else, alias tables and lengths included.
 * Only oas_walk lets a secret reach a branch or an address.
 */
#ifndef OASCRYPT_H
#define OASCRYPT_H

#include <stddef.h>
#include <stdint.h>

#include "lattice/lattice.h"
#include "ring/ring.h"

enum {
    OAS_BLOCK = 64,     /* samples in a row of a block, and bytes in each of its planes */
    OAS_GROUP = 64,     /* columns that one shuffle can choose from */
    OAS_BIAS = 256,     /* a signed digit d in [-256, 255] is stored as OAS_BIAS + d */
    OAS_JUMP_BITS = 12, /* bits that the tree engine looks up at once */
    OAS_LIMB_BITS = 24, /* a rounding works in base 2^24 */
    OAS_MOST_PAIRS = 7, /* of leading zero bits in a squared width less V: see root.h */
    OAS_MAX_LIMBS = 32,
    OAS_MAX_AXES = 64,
    OAS_MAX_KERNELS = 3
};

/* Digit r of sample i is at[r * stride + i]. */
typedef struct {
    uint16_t *at;
    size_t stride;
} oas_digits;

/* What an odd input does to the magnitude m that it draws. */
typedef enum {
    OAS_UNMIRRORED,   /* nothing */
    OAS_WHOLE_CENTRE, /* -m */
    OAS_HALF_CENTRE   /* -m - 1 */
} oas_mirror;

/* An alias table. `planes` holds one byte of every column at a time, least significant first:
 * `bytes` planes of cut, then `digits` planes of keep, then `digits` planes of alias. Each plane
 * is oas_plane_size() long. */
typedef struct {
    const uint8_t *planes;
    unsigned bytes;       /* random bytes a draw, at least 1 */
    unsigned column_bits; /* at most 16, and at most 8 * bytes */
    unsigned digits;      /* at least 1 */
    oas_mirror mirror;
} oas_alias;

static inline size_t oas_plane_size(const oas_alias *table)
{
    size_t columns = (size_t)1 << table->column_bits;
    return columns < OAS_GROUP ? OAS_GROUP : columns;
}

typedef enum {
    OAS_TABLE, /* a draw from `table` */
    OAS_SPLIT, /* the same, but an input below 2^mark_bits takes a draw from `rest` instead */
    OAS_BITS,  /* the sum of the top `levels` bits of each byte; `pairs` last planes hold nibbles */
    OAS_TAKE,  /* one or two bytes as a little-endian number, the last cut to its top `levels` bits */
    OAS_BELOW  /* floor(bound * u / 256^planes) in base 2^16, for u in 32-bit words */
} oas_kind;

/* One independent summand of a sample. A kind reads only the fields that it names above. */
typedef struct {
    oas_kind kind;
    unsigned planes; /* random bytes a sample */
    unsigned digits; /* digits written for each sample */
    oas_alias table, rest;
    unsigned mark_bits;
    unsigned reserve; /* rows drawn from `rest` for each block; 0 unless split */
    unsigned levels, pairs;
    uint64_t bound;
    const uint8_t *long_bound; /* NULL, or in place of `bound`: (digits + 1) / 2 little-endian words */
} oas_part;

/* A packed tree. A branch at c has its children's indices in cells[c] and cells[c + 1]; a leaf
 * holds -1 - outcome. From the root, prefix p leads to cell jump[p] after jump_bits[p] bits. */
typedef struct {
    const int32_t *cells;
    const int32_t *jump;
    const uint8_t *jump_bits;
    const uint16_t *values; /* `digits` stored digits for each outcome */
    unsigned digits;
} oas_tree;

/* offset + sum of coefficient * digit over `rows` digits, which add up to less than 2^31. The
 * arrays have rows + 1 entries, the offset's first. */
typedef struct {
    const uint64_t *coefficients; /* reduced modulo `modulus`, or modulo 2^64 if that is 0 */
    const uint64_t *quotients;    /* floor(2^32 * coefficient / modulus); unread without one */
    uint64_t modulus;             /* 0, or at least 2 */
    size_t rows;
} oas_sum;

/* What a rounding needs for secret widths: it adds K X, where K depends on the width and X is a
 * sum of digits. root.h explains the fields. */
typedef struct {
    oas_sum x;             /* powers of two, for the digits that follow the noise's own */
    uint64_t exponent;     /* the exponent field of the least width */
    uint64_t variance;     /* the noise's own variance, in units of 2^-24 of that width's 4^E */
    size_t variance_limbs; /* limbs that it can reach, at most 6 */
    size_t digits;         /* limbs of the root, in [3, OAS_MAX_LIMBS / 2] */
    size_t pieces;         /* limbs of the shifted X, at most 6 */
    unsigned lift;         /* the least shift of X, less than OAS_LIMB_BITS */
    size_t first;          /* the limb where the lowest digit times the lowest piece belongs */
} oas_widths;

/* floor(centre + noise), in fraction + 3 <= OAS_MAX_LIMBS limbs, of which `fraction` lie below
 * the binary point. The noise is `offset`, plus each digit r shifted to bit shifts[r] of limbs[r]. */
typedef struct {
    size_t fraction, rows;
    const uint64_t *offset;
    const uint8_t *limbs, *shifts;
    const uint64_t *scale;    /* the limbs by which to multiply integer centres; NULL for doubles */
    const oas_widths *widths; /* NULL for one public width */
} oas_rounding;

/* Integers of `width` bytes, or the bits of doubles, read in C order from any strides. */
typedef struct {
    const uint8_t *at; /* the next entry, whose place is `index` */
    size_t width, axes;
    int is_signed;
    size_t shape[OAS_MAX_AXES], index[OAS_MAX_AXES];
    ptrdiff_t strides[OAS_MAX_AXES];
} oas_array;

/* gadget/gadget.h defines these. */
typedef struct oas_split oas_split;
typedef struct oas_values oas_values;

/* The same functions for each instruction set, with identical results. The first four draw
 * `rows` rows of OAS_BLOCK samples, and row b's planes start at random + row_bytes * b. */
typedef struct {
    const char *name;
    void (*look_up)(const oas_alias *table, const uint8_t *random, size_t row_bytes, size_t rows,
                    oas_digits digits);
    void (*add_bits)(const oas_part *part, const uint8_t *random, size_t row_bytes, size_t rows,
                     oas_digits digits);
    void (*take_bits)(const oas_part *part, const uint8_t *random, size_t row_bytes, size_t rows,
                      oas_digits digits);
    void (*below)(const oas_part *part, const uint8_t *random, size_t row_bytes, size_t rows,
                  oas_digits digits);
    /* Replaces the marked samples of OAS_BLOCK rows by those of the reserve, which follows them. */
    void (*hand_out)(const oas_part *part, const uint8_t *random, oas_digits digits);
    /* Writes the low `width` bytes (1, 2, 4 or 8) of each sum to `out`, aligned to `width`. */
    void (*sum)(const oas_sum *sum, oas_digits digits, size_t count, void *out, size_t width);
    /* Replaces count <= OAS_BLOCK centres by their roundings. `centres`, `widths` and each row of
     * digits must extend to the next multiple of 8 entries. */
    void (*round)(const oas_rounding *form, oas_digits digits, size_t count, uint64_t *centres,
                  int is_signed, const uint64_t *widths);
    /* Replaces each centre of the batch by a lattice point. */
    void (*points)(const oas_lattice *lattice, oas_batch batch);
    void (*ring_points)(const oas_ring *ring, oas_batch batch);
    /* As oas_gadget_split. */
    void (*split)(const oas_split *split, oas_digits digits, size_t count, oas_values low,
                  oas_values high);
} oas_kernel;

extern const oas_kernel oas_portable, oas_avx2, oas_avx512, oas_neon;

/* Lists the kernels that this CPU runs, best first, and returns how many. */
size_t oas_kernels(const oas_kernel *found[OAS_MAX_KERNELS]);

/* A block has one row, or OAS_BLOCK rows if any part is split. For each part in order it holds
 * the planes of every row, and then those of the part's reserve. */
size_t oas_block_rows(const oas_part *parts, size_t count);
size_t oas_block_bytes(const oas_part *parts, size_t count);

/* Draws `blocks` blocks. Each row of digits needs room for the longest reserve after them. */
void oas_draw(const oas_kernel *kernel, const oas_part *parts, size_t count, const uint8_t *random,
              size_t blocks, oas_digits digits);

/* Reads the next `count` entries as 64-bit words. After the last entry comes the first again. */
void oas_read(oas_array *array, size_t count, uint64_t *out);

/* 1 if (entry & mask) - low > span, modulo 2^64, for any of the next `count` entries; else 0. */
uint64_t oas_any_outside(oas_array *array, size_t count, uint64_t mask, uint64_t low,
                         uint64_t span);

/* Rounds the next `count` centres. `widths` is unread unless the form has them. */
void oas_round(const oas_kernel *kernel, const oas_rounding *form, oas_digits digits, size_t count,
               oas_array *centres, oas_array *widths, int64_t *out);

/* A pass along vectors of n places, which puts each of `kinds` values in so many of them. */
typedef struct {
    size_t n, place, kinds;
    size_t words;           /* 32-bit words of randomness for each place */
    int signs;              /* whether the one kind gets a random sign */
    const uint32_t *totals; /* public: the entries of kind k or an earlier one, in a vector */
    uint32_t *left;         /* secret: those of them still to place */
} oas_placing;

/* Fills `count` places. Digit k is 1 where kind k or an earlier one goes. With signs, digit 1 is
 * 1 where the entry is negative. */
void oas_place(oas_placing *placing, const uint8_t *random, size_t count, oas_digits digits);

/* Exact sums, as `limbs` 32-bit words each, least significant first. Row l of `coefficients`
 * holds word l of the offset and of each coefficient. */
void oas_sum_limbs(const uint64_t *coefficients, size_t rows, size_t limbs, oas_digits digits,
                   size_t count, uint32_t *out);

/* NOT constant time. Draws up to `count` samples from bit `start` of `random` on, most
 * significant bit first. Returns how many it completed; sample i stops before bit ends[i]. */
size_t oas_walk(const oas_tree *trees, size_t terms, const uint8_t *random, size_t size,
                uint64_t start, oas_digits digits, uint64_t *ends, size_t count);

/* Zeroes memory in a way that the compiler may not drop. */
void oas_wipe(void *memory, size_t size);

#endif
