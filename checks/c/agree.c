/* Compares the whole core with plain one-sample-at-a-time code, on random tables, lengths and
 * alignments. Every buffer ends where its data ends, so that a sanitizer sees any overrun. */
#include "agree_gadget.h"
#include "agree_lattice.h"
#include "agree_parts.h"
#include "agree_rejection.h"
#include "agree_ring.h"
#include "agree_rounding.h"

/* Makes each cut start with its column's bits, as a real one does, so that low bytes decide. */
static void place_cuts(const oas_alias *t)
{
    const size_t size = oas_plane_size(t);
    uint8_t *top = (uint8_t *)t->planes + size * (t->bytes - 1);
    const unsigned shift = 16 - t->column_bits, free_bits = (1u << shift) - 1;
    for (unsigned column = 0; column >> t->column_bits == 0; column++) {
        const unsigned lead = column << shift | (next() & free_bits);
        top[column] = (uint8_t)(lead >> 8);
        if (t->bytes > 1)
            (top - size)[column] = (uint8_t)lead;
    }
}

/* Sets an input to a cut, to one less, or to agree with it in some high bytes only. */
static void aim(const oas_alias *t, uint8_t *lane, size_t column, unsigned how)
{
    unsigned borrow = how == 1;
    for (size_t j = how == 2 ? below(t->bytes) : 0; j < t->bytes; j++) {
        const uint8_t cut = t->planes[oas_plane_size(t) * j + column];
        lane[OAS_BLOCK * j] = (uint8_t)(cut - borrow);
        borrow &= cut == 0;
    }
}

static void check_look_up(const oas_kernel *kernel, const oas_alias *tables, size_t terms,
                          size_t blocks, int every_input)
{
    size_t block_bytes = 0, rows = 0;
    oas_part parts[3];
    for (size_t t = 0; t < terms; t++) {
        place_cuts(&tables[t]);
        parts[t] = table_part(tables[t]);
        block_bytes += OAS_BLOCK * tables[t].bytes;
        rows += tables[t].digits;
    }
    const size_t count = OAS_BLOCK * blocks, skew = below(64), gap = below(9);
    uint8_t *memory = random_bytes(skew + block_bytes * blocks);
    uint16_t *room = malloc(2 * rows * (gap + count));
    const oas_digits digits = {room + gap, count + gap};

    for (int checking = 0; checking < 2; checking++) {
        if (checking)
            oas_draw(kernel, parts, terms, memory + skew, blocks, digits);
        for (size_t i = 0; i < count; i++) {
            uint8_t *lane = memory + skew + block_bytes * (i / OAS_BLOCK) + i % OAS_BLOCK;
            size_t row = 0;
            for (const oas_alias *t = tables; t < tables + terms; lane += OAS_BLOCK * t++->bytes) {
                for (unsigned d = 0; checking && d < t->digits; d++, row++)
                    expect(digits.at[digits.stride * row + i] == expected_digit(t, lane, d),
                           "look-up differs");
                if (!checking && every_input) {
                    lane[0] = (uint8_t)i;
                    lane[OAS_BLOCK] = (uint8_t)(i >> 8);
                } else if (!checking) { /* an odd step visits each column in turn */
                    aim(t, lane, (i / 3 * 40503) % ((size_t)1 << t->column_bits), i % 3);
                }
            }
        }
    }
    for (size_t t = 0; t < terms; t++)
        free((void *)tables[t].planes);
    free(memory);
    free(room);
}

static void check_sums(const oas_kernel *kernel, uint64_t q, size_t width)
{
    const size_t rows = 1 + below(6), count = below(700), skew = below(8);
    uint64_t *form = malloc(8 * (rows + 1)), *quotients = malloc(8 * (rows + 1));
    uint64_t *halves = malloc(8 * 3 * (rows + 1));
    for (size_t r = 0; r <= rows; r++) {
        form[r] = below(3) ? next() : below(2) ? 1 : q - 1;
        form[r] = q ? form[r] % q : form[r];
        quotients[r] = q ? (uint64_t)(((wide)form[r] << 32) / q) : 0;
        for (size_t limb = 0; limb < 3; limb++)
            halves[(rows + 1) * limb + r] = (uint32_t)((wide)form[r] >> 32 * limb);
    }
    const oas_digits digits = {malloc(2 * rows * count), count};
    for (size_t i = 0; i < rows * count; i++)
        digits.at[i] = (uint16_t)(below(4) ? below(512) : UINT16_MAX);
    uint8_t *out = malloc(width * (skew + count));
    uint32_t *limbs = malloc(4 * 3 * count);
    kernel->sum(&(oas_sum){form, quotients, q, rows}, digits, count, out + width * skew, width);
    oas_sum_limbs(halves, rows, 3, digits, count, limbs);

    for (size_t i = 0; i < count; i++) { /* comparing low bytes assumes a little-endian machine */
        wide total = form[0];
        for (size_t r = 0; r < rows; r++)
            total += (wide)form[1 + r] * digits.at[count * r + i];
        expect(!memcmp(limbs + 3 * i, &total, 12), "exact sum differs");
        total = q ? total % q : total;
        expect(!memcmp(out + width * (skew + i), &total, width), "sum differs");
    }
    void *all[] = {form, quotients, halves, digits.at, out, limbs};
    for (size_t i = 0; i < sizeof all / sizeof *all; i++)
        free(all[i]);
}

/* A random graph of branches and leaves: walks in it may be long, or never end. */
static void check_walk(void)
{
    const size_t branches = 1 + below(40), leaves = 1 + below(9), terms = 1 + below(2);
    const size_t size = below(300), start = below(8 * size + 1), count = 1 + below(400);
    const unsigned width = 1 + (unsigned)below(2);
    int32_t *cells = malloc(4 * (2 * branches + leaves)), *jump = malloc(4 << OAS_JUMP_BITS);
    uint8_t *bits = malloc(1 << OAS_JUMP_BITS), *random = random_bytes(size);
    uint16_t *values = (uint16_t *)random_bytes(2 * width * leaves);
    for (size_t i = 0; i < 2 * branches; i++)
        cells[i] = (int32_t)(below(5) ? 2 * below(branches) : 2 * branches + below(leaves));
    for (size_t i = 0; i < leaves; i++)
        cells[2 * branches + i] = ~(int32_t)i;
    for (unsigned p = 0; p < 1 << OAS_JUMP_BITS; p++)
        for (jump[p] = bits[p] = 0; bits[p] < OAS_JUMP_BITS && cells[jump[p]] >= 0; bits[p]++)
            jump[p] = cells[jump[p] + (p >> (OAS_JUMP_BITS - 1 - bits[p]) & 1)];
    const oas_tree tree = {cells, jump, bits, values, width}, trees[2] = {tree, tree};
    const oas_digits digits = {malloc(2 * terms * width * count), count};
    uint64_t *ends = malloc(8 * count);
    const size_t drawn = oas_walk(trees, terms, random, size, start, digits, ends, count);

    size_t at = start, i = 0;
    for (int32_t cell = 0; i < count; i++) {
        for (size_t t = 0; t < terms; t++) {
            for (cell = 0; cells[cell] >= 0 && at < 8 * size; at++)
                cell = cells[cell + (random[at / 8] >> (7 - at % 8) & 1)];
            for (size_t d = 0; i < drawn && cells[cell] < 0 && d < width; d++)
                expect(digits.at[count * (width * t + d) + i] == values[width * ~cells[cell] + d],
                       "walk differs");
        }
        if (cells[cell] >= 0)
            break;
        expect(i < drawn && ends[i] == at, "walk ends elsewhere");
    }
    expect(i == drawn, "walk count differs");
    void *all[] = {cells, jump, bits, random, values, digits.at, ends};
    for (size_t k = 0; k < sizeof all / sizeof *all; k++)
        free(all[k]);
}

static void check_kernel(const oas_kernel *kernel)
{
    for (unsigned mirror = 0; mirror < 3; mirror++) { /* every input of a 16-bit table */
        const oas_alias table = random_table(2, 4 + 2 * mirror, 1, mirror);
        check_look_up(kernel, &table, 1, 1024, 1);
    }
    for (unsigned bits = 0; bits <= 16; bits++) { /* up to 2^10 columns, both sides of each cut */
        const oas_alias table = random_table(bits > 10 ? 3 : 12, bits, 1, bits % 3);
        check_look_up(kernel, &table, 1, bits > 10 ? 3 : 1 + (3u << bits) / OAS_BLOCK, 0);
    }
    for (int round = 0; round < 60; round++) {
        oas_alias tables[3];
        const size_t terms = 1 + below(3);
        for (size_t t = 0; t < terms; t++) {
            const unsigned bytes = 1 + (unsigned)below(below(4) ? 3 : 70);
            tables[t] = random_table(bytes, (unsigned)below(bytes > 1 ? 11 : 9),
                                     1 + (unsigned)below(3), (oas_mirror)below(3));
        }
        check_look_up(kernel, tables, terms, below(6), 0);
    }
    const uint64_t top = UINT64_C(1) << 63, moduli[] = {0, 2, 3, 12289, top - 25, top, top + 1, -(uint64_t)59};
    for (int round = 0; round < 200; round++) {
        const uint64_t any = 2 | next() >> below(62);
        check_sums(kernel, round % 2 ? moduli[below(8)] : any, (size_t)1 << below(4));
    }
    for (int round = 0; round < 40; round++)
        check_sums(kernel, 0, (size_t)1 << round % 4);
    check_parts(kernel);
    for (int round = 0; round < 60; round++)
        check_rounding(kernel);
    for (int round = 0; round < 100; round++)
        check_lattice(kernel, round == 0);
    for (size_t round = 0; round < 35; round++)
        check_ring(kernel, 4 + round % 7, round % 3 == 0);
}

int main(void)
{
    const oas_kernel *kernels[OAS_MAX_KERNELS];
    const size_t count = oas_kernels(kernels);
    for (size_t k = 0; k < count; k++) {
        puts(kernels[k]->name);
        check_kernel(kernels[k]);
        check_gadget(kernels[k]);
    }
    for (int round = 0; round < 100; round++) {
        check_walk();
        check_placing();
        check_reading();
        check_rejection();
    }
    puts(failed ? "FAILED" : "all agree");
    return failed != 0;
}
