"""A design as one self-contained C99 header, with the same output as `Sampler.transform`."""

import hashlib
import re
import reprlib
from string import Template

from .._constants import BLOCK
from .._encode.alias import Alias, build_alias
from .._plans.fixed.recipe import Recipe

_LIMB_BYTES = 7  # so that a borrow shows in the top bit of a 64-bit word
_KEYWORDS = re.compile(
    "auto|break|case|char|const|continue|default|do|double|else|enum|extern|float|for|goto|if|"
    "inline|int|long|register|restrict|return|short|signed|sizeof|static|struct|switch|typedef|"
    "union|unsigned|void|volatile|while|_Bool|_Complex|_Imaginary"
)

_HEADER = Template("""\
/* Written by oascrypt export (C header version 1).
 *
$certificate
 *
 * ${name}_sample turns each block of ${name}_BLOCK_BYTES uniform random bytes into 64 samples.
 * No random byte reaches a branch, an address or a division in this source. Check that your
 * compiler keeps it so.
 */
#ifndef ${name}_OASCRYPT_$digest
#define ${name}_OASCRYPT_$digest

#ifdef ${name}_BLOCK_BYTES
#error "Another sampler already has the name $name. Export one of them again with another --name."
#endif

#include <stddef.h>
#include <stdint.h>

#define ${name}_BLOCK_BYTES $block_bytes

/* Alias tables. A column is its cut in 56-bit limbs, lowest first, then keep, then alias. */
$tables
/* All ones if `bit` is 1. The barrier hides from the compiler that the result is a mask. */
static inline uint64_t ${name}_mask(uint64_t bit)
{
#ifdef __GNUC__
    uint64_t mask = 0 - bit;
    __asm__ __volatile__("" : "+r"(mask));
#else
    volatile uint64_t mask = 0 - bit;
#endif
    return mask;
}

/* Byte j of the input u is lane[64 * j]. The value is keep if u < cut and else alias, in the
 * column named by the top bits of u. In a symmetric table an odd u gives mirror - value. */
static inline uint64_t ${name}_draw(const uint8_t *lane, const uint64_t *table, size_t bytes,
    size_t limbs, unsigned column_bits, uint64_t symmetric, uint64_t mirror)
{
    const uint64_t top = lane[64 * (bytes - 1)], next = lane[bytes > 1 ? 64 * (bytes - 2) : 0];
    const uint64_t column = (top << 8 | next) >> (16 - column_bits);
    uint64_t row[$row_words] = {0}, below = 0, value;
    size_t c, w, j;
    for (c = 0; c < (size_t)1 << column_bits; c++) {
        const uint64_t here = ${name}_mask(((column ^ c) - 1) >> 63);
        for (w = 0; w < limbs + 2; w++)
            row[w] |= here & table[c * (limbs + 2) + w];
    }
    for (w = 0; w < limbs; w++) {
        uint64_t u = 0;
        for (j = 7 * w; j < 7 * w + 7 && j < bytes; j++)
            u |= (uint64_t)lane[64 * j] << 8 * (j - 7 * w);
        below = (u - row[w] - below) >> 63;
    }
    value = row[limbs + 1] ^ (${name}_mask(below) & (row[limbs] ^ row[limbs + 1]));
    return value ^ (${name}_mask(lane[0] & symmetric) & (value ^ (mirror - value)));
}

static inline void ${name}_sample(int64_t *out, const uint8_t *random, size_t blocks)
{
    size_t i;
    for (; blocks > 0; blocks--, out += 64, random += ${name}_BLOCK_BYTES)
        for (i = 0; i < 64; i++) {
            uint64_t sum = 0; /* the result fits, so arithmetic modulo 2^64 gives it exactly */
$draws
            ((uint64_t *)out)[i] = sum;
        }
}

#endif
""")


def as_c(recipe: Recipe, name: str) -> str:
    if not re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", name) or _KEYWORDS.fullmatch(name):
        raise ValueError(f"--name must be a C identifier such as noise, got {reprlib.repr(name)}.")
    low, high = recipe.certificate.support
    if low < -(2**63) or high >= 2**63:
        raise ValueError("these samples do not fit int64_t. design --json gives the tables.")
    distinct = list(dict.fromkeys(table for _, table in recipe.terms))
    aliases = [build_alias(table) for table in distinct]
    draws, offset = [], 0
    for multiplier, table in recipe.terms:
        index = distinct.index(table)
        a = aliases[index]
        draws.append(
            f"            sum += {_word(multiplier)} * {name}_draw(random + {offset} + i, "
            f"{name}_table{index}, {a.width}, {_limbs(a)}, {a.column_bits}, "
            f"{int(a.mirror is not None)}, {_word(a.mirror or 0)});"
        )
        offset += BLOCK * a.width
    return _HEADER.substitute(
        name=name,
        # The guard names the noise, so that another noise of this name is an error and not dropped.
        digest=hashlib.sha256(recipe.noise.text().encode()).hexdigest()[:16],
        certificate="\n".join(f" * {line}" for line in str(recipe.certificate).splitlines()),
        block_bytes=offset,
        tables="".join(_table(f"{name}_table{i}", alias) for i, alias in enumerate(aliases)),
        row_words=max(map(_limbs, aliases)) + 2,
        draws="\n".join(draws),
    )


def _limbs(alias: Alias) -> int:
    return -(-alias.width // _LIMB_BYTES)


def _word(number: int) -> str:
    return f"{number % 2**64:#x}ULL"


def _table(name: str, a: Alias) -> str:
    bits, lines = 8 * _LIMB_BYTES, []
    for cut, keep, alias in zip(a.cut, a.keep, a.alias, strict=True):
        limbs = [(cut >> bits * i) % 2**bits for i in range(_limbs(a))]
        lines.append(f"    {', '.join(map(_word, [*limbs, a.origin + keep, a.origin + alias]))},\n")
    return f"static const uint64_t {name}[] = {{\n{''.join(lines)}}};\n"
