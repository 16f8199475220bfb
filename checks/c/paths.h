/* Every constant-time path of the core, run on one buffer of secret bytes, and leaky controls. */
#include "harness.h"

enum { PARTS = 11, ROWS = 5, COUNT = OAS_BLOCK, CENTRES = 36 };
enum { TALL = OAS_BLOCK * OAS_BLOCK, STRIDE = TALL + 10 * OAS_BLOCK };

/* The random bytes, and then the secret centres and widths. */
enum { RANDOM_BYTES = TALL + 2 * 10 * OAS_BLOCK, SECRET_BYTES = RANDOM_BYTES + 2 * 8 * CENTRES };

static oas_part parts[PARTS], splits[3];
static uint16_t stored[STRIDE];
static uint64_t out[COUNT], ends[COUNT];

/* One table for each size that the kernels treat apart, each kind of mirror, and each other part. */
static void make_tables(void)
{
    parts[0] = table_part(random_table(12, 6, 1, OAS_WHOLE_CENTRE));
    parts[1] = table_part(random_table(1, 7, 2, OAS_HALF_CENTRE));
    parts[2] = table_part(random_table(2, 8, 1, OAS_UNMIRRORED));
    parts[3] = table_part(random_table(2, 9, 1, OAS_WHOLE_CENTRE));
    parts[4] = bits_part(3, 1, 7);
    parts[5] = below_part(2, 12289);
    parts[6] = below_part(2, -(uint64_t)59);
    parts[7] = take_part(1, 5);
    parts[8] = take_part(2, 5);
    parts[9] = table_part(random_table(1, 5, 1, OAS_UNMIRRORED));
    parts[10] = long_part(3, 5, (const uint8_t *)"ten bytes!\0");
    for (unsigned i = 0; i < 3; i++) /* each length of queue that is treated apart */
        splits[i] = split_part(random_table(1, 6, 1, OAS_WHOLE_CENTRE), 4, 6 + 2 * i);
}

static void sum_paths(const oas_kernel *kernel, oas_digits digits)
{
    static const uint64_t narrow[] = {7, 1, 12, 144, 1728, -(uint64_t)2000};
    static const uint64_t wide[] = {7, 5, 12, 9, 8, 2000};
    static const uint64_t quotients[] = {2446478, 1747484, 4193962, 3145472, 2795975, 698993782};
    for (size_t width = 1; width <= 8; width *= 2) { /* a ragged count runs the loops' tails too */
        kernel->sum(&(oas_sum){narrow, NULL, 0, ROWS}, digits, COUNT - 1, out, width);
        kernel->sum(&(oas_sum){wide, quotients, 12289, ROWS}, digits, COUNT - 1, out, width);
    }
    for (size_t width = 1; width <= 2; width++) /* a whole block has loops of its own */
        kernel->sum(&(oas_sum){narrow, NULL, 0, 2}, digits, COUNT, out, width);
    kernel->sum(&(oas_sum){narrow, NULL, 0, ROWS}, digits, COUNT, out, 8);
    kernel->sum(&(oas_sum){wide, NULL, 0, 1}, digits, COUNT, out, 8);
    kernel->sum(&(oas_sum){narrow, NULL, 0, 1}, digits, 1, out, 8);
    oas_sum_limbs(wide, 2, 2, digits, COUNT - 1, (uint32_t *)out);
}

/* Doubles with secret widths, and integers of each size over a denominator. */
static void rounding_paths(const oas_kernel *kernel, oas_digits digits, const uint8_t *secret)
{
    static const uint64_t offset[7] = {1, 2, 3}, scale[7] = {5, 0, 7, 1}, x[] = {3, 1};
    static const uint8_t limbs[] = {3, 0}, shifts[] = {4, 20};
    static const oas_widths widths = {{x, NULL, 0, 1}, 1023, 1 << 22, 2, 3, 2, 5, 0};
    static const oas_rounding doubles = {4, 2, offset, limbs, shifts, NULL, &widths};
    static const oas_rounding integers = {4, 2, offset, limbs, shifts, scale, NULL};
    static oas_array centres, sigmas;
    row_of(&centres, secret, 8, 1, CENTRES);
    row_of(&sigmas, secret + 8 * CENTRES, 8, 1, CENTRES);
    ends[0] = oas_any_outside(&centres, CENTRES, UINT64_MAX >> 1, 0, UINT64_C(1) << 62);
    oas_round(kernel, &doubles, digits, CENTRES - 1, &centres, &sigmas, (int64_t *)out);
    for (size_t width = 1; width <= 8; width *= 2)
        oas_round(kernel, &integers, digits, 3, row_of(&centres, secret, width, 2, 3), NULL,
                  (int64_t *)out);
}

static void placing_paths(oas_digits digits, const uint8_t *secret)
{
    static const uint32_t totals[] = {3, 5};
    uint32_t left[2];
    oas_place(&(oas_placing){9, 0, 2, 2, 0, totals, left}, secret, 20, digits);
    oas_place(&(oas_placing){9, 0, 1, 2, 1, totals, left}, secret, 20, digits);
}

/* The table is as secret as the noise and the centres. Points go in the lanes, and then columns. */
static void lattice_path(const oas_kernel *kernel, const uint8_t *secret, size_t limbs, size_t whole,
                         size_t columns, oas_centre_kind kind)
{
    enum { POINTS = OAS_MAX_LANES + 1, MOST = 136 };
    uint64_t words[RANDOM_BYTES / 8], points[POINTS * MOST], scratch[8 + 7 * 8 * MOST];
    const oas_lattice lattice = {.rank = columns > 8 ? 1 : 2, .columns = columns, .below = limbs,
                                 .limbs = limbs, .whole = whole, .windows = 2, .first = 1,
                                 .table = words};
    static oas_centres centres = {.reciprocal = {0, 5592405, 5592405}};
    centres.kind = kind, centres.is_signed = whole == 2;
    oas_wipe(scratch, 8 * oas_lattice_room(&lattice, POINTS, &centres));
    memcpy(words, secret, 8 * lattice.rank * oas_lattice_stride(&lattice) * oas_lattice_planes(&lattice));
    for (size_t i = 0; i < POINTS * columns; i++)
        memcpy(points + i, secret + RANDOM_BYTES + 8 * (i & 31), 8);
    kernel->points(&lattice, (oas_batch){POINTS, 2 * POINTS, &centres, words, points, scratch});
}

/* Each shape that has code of its own. A trace runs only the first `shapes` of them. */
static void lattice_paths(const oas_kernel *kernel, const uint8_t *secret, size_t shapes)
{
    static const struct {
        size_t limbs, whole, columns;
        oas_centre_kind kind;
    } all[] = {
        {7, 2, 2, OAS_INTEGERS},  {7, 2, 2, OAS_DOUBLES},  {4, 3, 2, OAS_FRACTIONS},
        {8, 2, 2, OAS_INTEGERS},  {8, 2, 2, OAS_DOUBLES},  {9, 2, 2, OAS_INTEGERS},
        {9, 2, 2, OAS_FRACTIONS}, {10, 2, 2, OAS_INTEGERS}, {10, 2, 2, OAS_DOUBLES},
        {4, 3, 2, OAS_DOUBLES},   {4, 2, 130, OAS_DOUBLES},
    };
    for (size_t i = 0; i < shapes && i < sizeof all / sizeof *all; i++)
        lattice_path(kernel, secret, all[i].limbs, all[i].whole, all[i].columns, all[i].kind);
}

static void constant_time_paths(const oas_kernel *kernel, const uint8_t *secret)
{
    const oas_digits digits = {stored, COUNT};
    oas_draw(kernel, parts, PARTS, secret, 1, digits);
    sum_paths(kernel, digits);
    rounding_paths(kernel, digits, secret + RANDOM_BYTES);
    placing_paths(digits, secret);
}

/* These are long, so a trace runs only the first `lengths` of them. */
static void reserve_paths(const oas_kernel *kernel, const uint8_t *secret, size_t lengths)
{
    for (size_t i = 0; i < lengths; i++)
        oas_draw(kernel, &splits[i], 1, secret, 1, (oas_digits){stored, STRIDE});
}

/* A control with no branch at all: only its addresses leak. */
static void leaky_index(const uint8_t *secret)
{
    const volatile uint8_t *plane = parts[2].table.planes;
    for (size_t i = 0; i < COUNT; i++)
        stored[i] = plane[secret[i]];
}

/* A control that leaks by its branches: the tree engine, on a geometric distribution. */
static void leaky_tree(const uint8_t *secret)
{
    static const int32_t cells[] = {0, 2, -1}, jump[1 << OAS_JUMP_BITS];
    static const uint8_t jump_bits[1 << OAS_JUMP_BITS];
    static const uint16_t values[1];
    const oas_tree tree = {cells, jump, jump_bits, values, 1};
    oas_walk(&tree, 1, secret, 32, 0, (oas_digits){stored, COUNT}, ends, COUNT);
}
