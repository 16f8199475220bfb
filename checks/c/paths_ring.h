/* Every path of fast Fourier sampling, with secret tables, noise and centres. */
#include "harness.h"

typedef struct {
    size_t limbs, rows, degree, points;
    oas_centre_kind kind;
} ring_case;

/* Reads fewer than 4096 bytes of `secret`. Y has a word under the lowest limb. */
static void ring_path(const oas_kernel *kernel, const uint8_t *secret, ring_case sizes)
{
    static uint64_t words[512], points[64], scratch[8192];
    static const oas_centres forms[] = {{OAS_INTEGERS, 0, {0}}, {OAS_DOUBLES, 0, {0}},
                                        {OAS_FRACTIONS, 1, {0, 5, 7}}};
    const oas_constants table = {words, 9};
    const oas_ring ring = {.rows = sizes.rows, .columns = sizes.rows, .degree = sizes.degree,
                           .fraction = sizes.limbs - 2, .whole = 2, .matrix_limbs = sizes.limbs + 1,
                           .windows = 2, .first = -1,
                           .roots = table, .ratios = table, .factors = table, .matrix = table};
    const size_t entries = sizes.points * sizes.rows * sizes.degree;
    memcpy(words, secret, 8 * (9 * sizes.limbs + 5 * entries + OAS_MAX_LANES));
    memcpy(points, secret + 64, 8 * entries);
    const oas_batch batch = {.count = sizes.points, .stride = entries, .centres = &forms[sizes.kind],
                             .noise = words, .points = points, .scratch = scratch};
    kernel->ring_points(&ring, batch);
}

/* Each number of limbs that has code of its sizes, and three others. Two points of degree 32 descend
 * together on every vector kernel. A trace runs only the first `cases`. */
static void ring_paths(const oas_kernel *kernel, const uint8_t *secret, size_t cases)
{
    static const ring_case all[] = {
        {5, 1, 4, 1, OAS_INTEGERS},   {4, 2, 1, 1, OAS_DOUBLES},   {3, 1, 32, 2, OAS_INTEGERS},
        {5, 2, 32, 1, OAS_FRACTIONS}, {6, 1, 32, 2, OAS_DOUBLES},  {7, 1, 32, 2, OAS_INTEGERS},
        {8, 1, 32, 2, OAS_INTEGERS},  {9, 1, 32, 2, OAS_INTEGERS}, {10, 1, 32, 2, OAS_INTEGERS},
    };
    for (size_t i = 0; i < cases && i < sizeof all / sizeof *all; i++)
        ring_path(kernel, secret, all[i]);
}
