/* The steps that gadget.h describes. Signed numbers are held modulo 2^64. */
#include "gadget/gadget.h"

#include "gadget/residues.h"

void oas_read_residues(const oas_modulus *modulus, oas_array *array, size_t count, uint64_t *out)
{
    oas_read(array, count, out);
    for (size_t i = 0; i < count; i++)
        out[i] = array->is_signed ? signed_residue(out[i], *modulus)
                                  : times_mod(out[i], modulus->one, modulus->value);
}

void oas_gadget_centre(const oas_gadget *gadget, oas_work work)
{
    const oas_matrix *trapdoor = &gadget->trapdoor;
    oas_multiply(trapdoor, work.p2, work.product, work.scratch);
    for (size_t i = 0; i < trapdoor->rows * trapdoor->degree; i++)
        work.product[i] = -work.product[i];
}

/* image = the sum of base^j times polynomial j, modulo q, by Horner's rule. */
static void gadget_image(const oas_gadget *gadget, const uint64_t *polynomials, uint64_t *image)
{
    const size_t degree = gadget->left.degree;
    const oas_modulus modulus = gadget->left.target->modulus;
    const oas_factor base = gadget->base;
    const uint64_t q = modulus.value;
    memset(image, 0, degree * sizeof *image);
    for (size_t j = gadget->digits; j-- > 0;)
        for (size_t i = 0; i < degree; i++)
            image[i] = plus_mod(times_mod(image[i], base, q),
                                signed_residue(polynomials[degree * j + i], modulus), q);
}

void oas_gadget_cosets(const oas_gadget *gadget, const oas_matrix *inverse_tag, oas_array *syndrome,
                       oas_work work)
{
    const oas_matrix *left = &gadget->left;
    const size_t degree = left->degree, cosets = left->rows * degree;
    const uint64_t q = left->target->modulus.value;
    uint64_t *rest = work.residues, *image = work.residues + cosets;

    for (size_t i = 0; i < left->columns * degree; i++)
        work.product[i] += work.p1[i];
    oas_multiply(left, work.product, image, work.scratch);
    oas_read_residues(&left->target->modulus, syndrome, cosets, rest);
    for (size_t i = 0; i < cosets; i++)
        rest[i] = minus_mod(rest[i], image[i], q);

    for (size_t at = 0; at < cosets; at += degree) {
        oas_multiply(inverse_tag, rest + at, rest + at, work.scratch);
        gadget_image(gadget, work.p2 + gadget->digits * at, image + at);
    }
    for (size_t i = 0; i < cosets; i++) {
        work.z.words[i] = minus_mod(rest[i], image[i], q);
        work.z.tops[i] = work.z.words[i] >> OAS_TOP_SHIFT;
    }
}

void oas_gadget_split(const oas_kernel *kernel, const oas_split *split, oas_digits digits,
                      size_t count, oas_values low, oas_values high)
{
    kernel->split(split, digits, count, low, high);
}

void oas_gadget_finish(const oas_gadget *gadget, oas_work work, uint64_t *preimage)
{
    const oas_matrix *trapdoor = &gadget->trapdoor;
    const size_t degree = trapdoor->degree, stride = oas_gadget_stride(gadget);
    const size_t upper = trapdoor->rows * degree, lower = trapdoor->columns * degree;
    uint64_t *z = work.z.tops; /* which are no longer needed, and take z in the order of G's columns */

    for (size_t row = 0; row < gadget->left.rows; row++)
        for (size_t j = 0; j < gadget->digits; j++)
            memcpy(z + degree * (gadget->digits * row + j), work.z.words + stride * j + degree * row,
                   degree * sizeof *z);
    oas_multiply(trapdoor, z, work.product, work.scratch);
    for (size_t i = 0; i < upper; i++)
        preimage[i] = work.p1[i] + work.product[i];
    for (size_t i = 0; i < lower; i++)
        preimage[upper + i] = work.p2[i] + z[i];
}
