/* Every path of a gadget's preimage, with a secret trapdoor, syndrome, perturbation and noise. */
#include "gadget/gadget.h"
#include "harness.h"

/* Reads fewer than 4096 bytes of `secret`. No path depends on the public constants being right.
 * A taint check can afford a matrix of so many `columns` that a sum is reduced twice. */
static void gadget_paths(const oas_kernel *kernel, const uint8_t *secret, size_t columns)
{
    enum { DEGREE = 2, MOST = 40, VALUES = 2 * OAS_BLOCK };
    static const oas_prime primes[] = {{{97, {1, 5}, {3, 7}}, {{2, 9}, {4, 8}}, {{1, 5}, {6, 6}}},
                                       {{89, {1, 5}, {3, 7}}, {{2, 9}, {4, 8}}, {{1, 5}, {6, 6}}},
                                       {{73, {1, 5}, {3, 7}}, {{2, 9}, {4, 8}}, {{1, 5}, {6, 6}}}};
    static const oas_target target = {{12289, {1, 5}, {3, 7}}, {{1, 5}, {2, 3}, {4, 5}, {6, 7}}};
    static const oas_factor roots[] = {{1, 5}, {22, 9}};
    static const uint64_t offset[8] = {1, 2, 3}, scale[8] = {5, 0, 7, 1};
    static const uint8_t starts[] = {0, 1, 1, 1, 2, 2}, digit_rows[] = {1, 0}, shifts[] = {4, 20};
    static uint64_t words[256], values[3][MOST * DEGREE], between[4][2 * DEGREE], z[2][VALUES];
    static uint64_t scratch[(MOST + 3) * DEGREE], x[(1 + MOST) * DEGREE];
    static oas_array syndrome;
    memcpy(words, secret, sizeof words);

    oas_matrix matrices[3]; /* the tag, L and R, on one, three and one primes */
    for (size_t i = 0; i < 3; i++) {
        matrices[i] = (oas_matrix){.rows = 1, .columns = i == 2 ? columns : 1, .degree = DEGREE,
                                   .count = i == 1 ? 3 : 1, .primes = primes, .target = &target,
                                   .roots = roots, .root_stride = 0, .values = values[i]};
        oas_prepare(&matrices[i], words);
    }
    /* G has one digit, but R keeps its many columns until z is used. */
    oas_gadget gadget = {matrices[2], matrices[1], {2, 3}, 1};
    const oas_work work = {.p1 = words, .p2 = words + DEGREE, .product = between[0],
                           .residues = between[1], .z = {z[0], z[1]}, .scratch = scratch};
    for (int is_signed = 0; is_signed < 2; is_signed++) {
        oas_gadget_centre(&gadget, work);
        row_of(&syndrome, secret, 8, 1, DEGREE)->is_signed = is_signed;
        oas_gadget_cosets(&gadget, &matrices[0], &syndrome, work);
    }
    const oas_split split = {.fraction_limbs = 2, .value_limbs = OAS_VALUE_LIMBS,
                             .weight = 12289, .offset = offset, .scale = scale, .starts = starts,
                             .digit_rows = digit_rows, .shifts = shifts};
    static uint16_t digits[2 * OAS_BLOCK];
    memcpy(digits, secret, sizeof digits);
    memcpy(z[0], secret, 8 * OAS_BLOCK), memcpy(z[1], secret + 64, 8 * OAS_BLOCK);
    oas_gadget_split(kernel, &split, (oas_digits){digits, OAS_BLOCK}, OAS_BLOCK, work.z,
                     (oas_values){z[0] + OAS_BLOCK, z[1] + OAS_BLOCK});
    gadget.trapdoor.columns = 1;
    oas_gadget_finish(&gadget, work, x);
}
