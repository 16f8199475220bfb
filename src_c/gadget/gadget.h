/* Preimages under a gadget trapdoor R: all that lies between the three draws.
 *
 * The public matrix is [L | t G - L R] modulo q. For a syndrome u,
 *
 *     1. the caller draws p2, and oas_gadget_centre forms -R p2;
 *     2. the caller draws p1 around a multiple of that, and oas_gadget_cosets forms
 *        w = (u - L (p1 - R p2)) / t - G p2 modulo q;
 *     3. oas_gadget_split turns each coefficient of w into k short entries of z, with G z = w;
 *     4. oas_gadget_finish forms the preimage (p1 + R z, p2 + z).
 *
 * docs/formats/gadget.md fixes each step, and docs/proofs/gadget.md shows that no word overflows.
 *
 * Secret: R, the syndrome, the noise, all of an oas_work, and the preimage. All else is public.
 */
#ifndef OASCRYPT_GADGET_H
#define OASCRYPT_GADGET_H

#include "gadget/products.h"
#include "oascrypt.h"

enum {
    OAS_VALUE_LIMBS = 5, /* the most that a value has before it is split */
    OAS_TOP_SHIFT = 2 * OAS_LIMB_BITS
};

/* One way to split a value v into low + weight * high, where high = floor(scale * v + Y). The scale
 * and Y have `fraction_limbs` limbs below the binary point, and three more above it. Limb k of Y is
 * offset[k], plus digit digit_rows[r] times 2^shifts[r] for each r in [starts[k], starts[k + 1]). */
struct oas_split {
    size_t fraction_limbs; /* at most OAS_MAX_LIMBS - 3 */
    size_t value_limbs;    /* from 2 to OAS_VALUE_LIMBS: v is under 2^(24 value_limbs + 7) in size */
    uint64_t weight; /* under 2^63 */
    const uint64_t *offset, *scale;
    const uint8_t *starts, *digit_rows, *shifts;
};

/* Values that may not fit a word. Value i is words[i] modulo 2^64, and tops[i] is its floor after
 * a division by 2^OAS_TOP_SHIFT. */
struct oas_values {
    uint64_t *words, *tops;
};

/* R has m rows and d k columns, and L has d rows and m columns. */
typedef struct {
    oas_matrix trapdoor; /* modulo 2^64 */
    oas_matrix left;     /* modulo q */
    oas_factor base;     /* modulo q */
    size_t digits;       /* k */
} oas_gadget;

/* The vectors of one preimage. Each is a list of polynomials, one after another. */
typedef struct {
    uint64_t *p1, *p2;
    uint64_t *product;  /* m polynomials */
    uint64_t *residues; /* 2 d polynomials */
    oas_values z;       /* k + 1 rows of oas_gadget_stride(): row j has entry j of each coset */
    uint64_t *scratch;  /* for a product by R, by L or by the tag */
} oas_work;

/* The d n cosets, padded to whole blocks. */
static inline size_t oas_gadget_stride(const oas_gadget *gadget)
{
    const size_t cosets = gadget->left.rows * gadget->left.degree;
    return (cosets + OAS_BLOCK - 1) & ~(size_t)(OAS_BLOCK - 1);
}

/* Leaves -R p2 in `product`. */
void oas_gadget_centre(const oas_gadget *gadget, oas_work work);

/* Reads the next d n entries of `syndrome`, and leaves w in the first row of z. */
void oas_gadget_cosets(const oas_gadget *gadget, const oas_matrix *inverse_tag, oas_array *syndrome,
                       oas_work work);

/* Splits `count` values, a multiple of OAS_BLOCK. `low` holds them, and keeps their low parts. */
void oas_gadget_split(const oas_kernel *kernel, const oas_split *split, oas_digits digits,
                      size_t count, oas_values low, oas_values high);

/* Writes the m + d k polynomials of the preimage. */
void oas_gadget_finish(const oas_gadget *gadget, oas_work work, uint64_t *preimage);

/* Reads the next `count` entries, and writes their residues. */
void oas_read_residues(const oas_modulus *modulus, oas_array *array, size_t count, uint64_t *out);

#endif
