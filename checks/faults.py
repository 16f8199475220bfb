"""The faults that are planted in the core, one at a time, to show that each check can fail.

A fault replaces one piece of text in a file of src_c, and its class says which check must catch
it. New C code adds a list here, with a Branch and a Wrong for each of its steps.
"""

import shutil
from dataclasses import dataclass

from tools import CORE


@dataclass(frozen=True)
class Fault:
    name: str
    file: str
    good: str
    bad: str

    def __str__(self):
        return self.name

    def planted(self, folder):
        """A copy of the core that has this fault."""
        core = shutil.copytree(CORE, folder / "spoilt")
        text = (core / self.file).read_text()
        assert text.count(self.good) == 1, f"{self.file} must have {self.good!r} exactly once"
        (core / self.file).write_text(text.replace(self.good, self.bad))
        return core


class Branch(Fault):
    """Branches on a secret, which valgrind must report in taint.c."""


class Miscompiled(Fault):
    """Spoils the AVX2 kernel alone, which the extension must notice on first use."""


@dataclass(frozen=True)
class Wrong(Fault):
    """Changes a result, for which agree.c must print `report`."""

    report: str


@dataclass(frozen=True)
class Unsafe(Fault):
    """Has undefined behaviour, for which a sanitizer must print `report`."""

    report: str


COMPARISON = "kernels/vector.h", "below[v] = (vec){0};", "below[v] = ~(vec){0};"
OVERRUN = "heap-buffer-overflow"

LOOK_UPS = [
    Branch(
        "sign",
        "fixed/mirror.h",
        "(uint16_t)-(block[i] & symmetric)",
        "block[i] & symmetric ? i | ~i : 0",
    ),
    Wrong("half table", "kernels/vector.h", "size <= HALF", "size <= 2 * HALF", "look-up differs"),
    Wrong(
        "last page",
        "kernels/vector.h",
        "i < PAGE; i += sizeof bytes)",
        "i < PAGE; i += sizeof bytes) if (i >= PAGE / 2)",
        "look-up differs",
    ),
    Miscompiled("look-up", *COMPARISON),
    Miscompiled("small table", "kernels/vector.h", "size == HALF ? OAS_GROUP : size", "size"),
    Unsafe(
        "signed shift", "kernels/portable.c", "(uint32_t)e[3] << 24", "e[3] << 24", "runtime error"
    ),
    Unsafe("tree", "fixed/tree.c", "first + 8 <= size", "first + 7 <= size", OVERRUN),
]

RESERVES = [
    Branch(
        "mark",
        "fixed/reserve.h",
        "(uint16_t)((int16_t)(above[i] - 1) >> 8)",
        "above[i] ? 0 : i | ~i",
    ),
    Wrong("short queue", "fixed/reserve.h", "reserve <= 6", "reserve <= 7", "reserve differs"),
    Unsafe(
        "queue",
        "fixed/reserve.h",
        "k < reserve ? k : reserve - 1",
        "k < reserve ? k : reserve",
        OVERRUN,
    ),
]

UNIFORM = [
    Branch("bits", "fixed/parts.h", "low[v] += two & byte;", "if (two[0]) low[v] += two & byte;"),
    Branch("uniform", "fixed/parts.h", "if (!is_long)", "if (!is_long && carry[0] != 7)"),
    Branch(
        "power of two",
        "fixed/parts.h",
        "        out[i] = both ?",
        "        if (planes[i]) out[i] = both ?",
    ),
    Branch(
        "long bound", "fixed/long_bound.h", "sum->high += term", "if (term[0]) sum->high += term"
    ),
    Wrong("long carry", "fixed/long_bound.h", " + (low >> 32)}", "}", "long uniform differs"),
    Branch("place", "fixed/place.c", "left -= taken;", "if (taken) left--;"),
    Wrong("take", "fixed/parts.h", "& 0xff00)", "& 0xff80)", "take differs"),
]

SUMS = [
    Branch(
        "reduction", "fixed/sum.h", "total[i] += q & scaled[i];", "if (scaled[i]) total[i] += q;"
    ),
    Branch(
        "short sum",
        "fixed/sum.h",
        "total[i] += (uint16_t)(",
        "if (total[i]) total[i] += (uint16_t)(",
    ),
    Wrong(
        "offset",
        "fixed/sum.h",
        "(uint16_t)sum.coefficients[0]",
        "(uint8_t)sum.coefficients[0]",
        "sum differs",
    ),
    Miscompiled("unsigned product", "kernels/avx2.c", "_mm256_mul_epu32", "_mm256_mul_epi32"),
]

ROUNDING = [
    Branch(
        "centre", "kernels/limbs.h", "return up(v, n) |", "return n[0] == 9 ? v << 9 : up(v, n) |"
    ),
    Branch(
        "width", "rounding/root.h", "octave[v] -= s;", "if (s[0] | s[LANES - 1]) octave[v] -= s;"
    ),
    Branch("range", "array.c", "outside |= above |", "outside = outside ? outside : above |"),
    Wrong("root", "rounding/root.h", "step < 4", "step < 3", "root differs"),
    Wrong(
        "negative centre", "kernels/limbs.h", "^ sign) & right", "^ 0) & right", "rounding differs"
    ),
    Miscompiled("signed product", "kernels/avx2.c", "_mm256_mul_epi32", "_mm256_mul_epu32"),
    Miscompiled("shift", "kernels/avx2.c", "_mm256_srlv_epi64", "_mm256_sllv_epi64"),
]

LATTICES = [
    Branch(
        "sparse basis",
        "lattice/rows.h",
        "*sum = opaque_lanes(",
        "if (dual[0]) *sum = opaque_lanes(",
    ),
    Branch(
        "zero coefficient",
        "lattice/rows.h",
        "sum -= multiply(z[a],",
        "if (z[a][0]) sum -= multiply(z[a],",
    ),
    Branch(
        "numerator",
        "lattice/centres.h",
        "next += multiply(middle, digit);",
        "if (middle[0]) next += multiply(middle, digit);",
    ),
    Wrong(
        "top of a numerator",
        "lattice/centres.h",
        "third = all(UINT64_C(1) << (64 - 2 * LIMB))",
        "third = all(0)",
        "lattice point differs",
    ),
    Wrong(
        "few guard limbs",
        "lattice/lattice.h",
        "OAS_GUARD_LIMBS = 6",
        "OAS_GUARD_LIMBS = 4",
        "lattice point differs",
    ),
    Wrong("long run", "lattice/rows.h", "RUN = 128", "RUN = 1024", "lattice point differs"),
    Wrong(
        "lost limb",
        "lattice/rows.h",
        "w + p > s.fraction",
        "w + p > s.fraction + 1",
        "lattice point differs",
    ),
    Wrong(
        "short wipe",
        "lattice/klein.h",
        "(1 + fraction + s.whole) *",
        "(fraction + s.whole) *",
        "not wiped",
    ),
]

RINGS = [
    Branch(
        "zero value",
        "ring/products.h",
        "        sums[REAL] = opaque_lanes(",
        "        if (a[0]) sums[REAL] = opaque_lanes(",
    ),
    Branch(
        "zero ratio", "ring/levels.h", "error[l] -= odd[l];", "if (odd[l][0]) error[l] -= odd[l];"
    ),
    Branch("leaf", "ring/descent.h", "number[l] = l <", "if (sum[0]) number[l] = l <"),
    Branch("nearest", "ring/transforms.h", "above = (above", "if (number[l][0]) above = (above"),
    Wrong(
        "opposite root",
        "ring/levels.h",
        "minus = even[l] - odd[l];",
        "minus = even[l] + ~odd[l];",
        "ring point differs",
    ),
    Wrong(
        "second point's offsets",
        "ring/offsets.h",
        "points * v) + k;",
        "points * v) + (k >> 1);",
        "ring point differs",
    ),
    Wrong(
        "low word of Y",
        "ring/offsets.h",
        "column += low;",
        "column += low >> 9;",
        "ring point differs",
    ),
    Wrong(
        "ring wipe",
        "ring/points.h",
        "(uintptr_t)w.end",
        "(uintptr_t)w.tree.repeated",
        "ring scratch is not wiped",
    ),
    Miscompiled("zip", "kernels/avx2.c", "(__m256i)b, 0x31)", "(__m256i)b, 0x30)"),
    Unsafe("last word of Y", "ring/offsets.h", "w < ring.windows", "w <= ring.windows", OVERRUN),
]

WORDS, PRODUCTS, STEP = (f"rejection/{name}" for name in ("words.h", "products.h", "rejection.c"))
REJECTION = [
    Branch(
        "factor", WORDS, "x[i] = ct_select(mask, other[i], x[i]);", "if (mask) x[i] = other[i];"
    ),
    Branch(
        "sparse secret", PRODUCTS, "sum = plus_product(sum,", "if (b[i]) sum = plus_product(sum,"
    ),
    Branch("coin", STEP, "kept[i] = (uint8_t)less", "if (scaled[0]) kept[i] = (uint8_t)less"),
    Branch(
        "early refusal", STEP, "measure_pair(rule,", "if (!findings->refused) measure_pair(rule,"
    ),
    Branch("leaked sign", STEP, "if (rule->leak_sign)", "if (rule->leak_sign && negative)"),
    Branch(
        "wrong mask",
        STEP,
        "note(&findings->unlikely,",
        "if (found->zz[0]) note(&findings->unlikely,",
    ),
    Branch("zero block", STEP, "add_low_product(total,", "if (sum[0]) add_low_product(total,"),
    Wrong("long group", PRODUCTS, "GROUP = 8,", "GROUP = 16,", "odds differ"),
    Wrong("third word", PRODUCTS, " + RUN / GROUP);", ");", "odds differ"),
    Wrong("large entry", PRODUCTS, "OAS_ENTRY_BITS - 64", "OAS_ENTRY_BITS - 63", "refusal differs"),
    Wrong(
        "large exponent", STEP, "exponent[i] >> shift;", "exponent[i] >> shift >> 1;", "odds differ"
    ),
    Wrong("negative block", STEP, ": ct_sign_mask(sum[SUM - 1]);", ": 0;", "odds differ"),
    Wrong(
        "one weight",
        STEP,
        "found->zv, rule->weights + words * j",
        "found->zv, rule->weights",
        "odds differ",
    ),
    Wrong("kept sign", STEP, "top, zero, negative, words", "top, zero, 0, words", "odds differ"),
    Wrong("short mask", STEP, "less_words(found->zz, block->least, SUM) | ", "", "warning differs"),
    Wrong("later block", STEP, " & ~ct_nonzero_mask(*finding)", "", "refusal differs"),
    Wrong(
        "tie",
        STEP,
        "less_words(scaled, odds, words)",
        "!less_words(odds, scaled, words)",
        "decision differs",
    ),
]

RESIDUES, TRANSFORMS, PREIMAGE, SPLITS = (
    f"gadget/{name}" for name in ("residues.h", "products.c", "gadget.c", "cosets.h")
)
GADGET = [
    Branch("residue", RESIDUES, "(ct_sign_mask(a - b) & q);", "0 + (a < b ? ct_opaque(q) : 0);"),
    Branch("zero coefficient", TRANSFORMS, "low[i] = x + turned;", "if (turned) low[i] += turned;"),
    Branch(
        "sparse trapdoor", TRANSFORMS, "sum = plus_product(", "if (residues[c]) sum = plus_product("
    ),
    Branch("sign of a product", TRANSFORMS, "is_negative = ct_", "if (digit) is_negative = ct_"),
    Branch("perturbation", PREIMAGE, "work.product[i] += ", "if (work.p1[i]) work.product[i] += "),
    Branch("preimage", PREIMAGE, "preimage[upper + i] =", "if (z[i]) preimage[upper + i] ="),
    Branch("coset", SPLITS, "take_off(low,", "if (drawn[0]) take_off(low,"),
    Wrong(
        "high word",
        TRANSFORMS,
        "sum.high, modulus.wrap",
        "sum.high, modulus.one",
        "product differs",
    ),
    Wrong("inverse root", TRANSFORMS, "2 * groups - 1 - g]", "groups + g]", "product differs"),
    Wrong("third prime", TRANSFORMS, "inverse_primes[j]", "inverse_primes[0]", "product differs"),
    Wrong(
        "centre's sign", PREIMAGE, "= -work.product[i];", "= +work.product[i];", "centre differs"
    ),
    Wrong("unsigned syndrome", PREIMAGE, "array->is_signed ?", "1 ?", "coset differs"),
    Wrong(
        "order of z",
        PREIMAGE,
        "gadget->digits * row + j",
        "gadget->left.rows * j + row",
        "preimage differs",
    ),
    Wrong(
        "top limb",
        SPLITS,
        "l + 1 < split->value_limbs",
        "l < split->value_limbs",
        "high part differs",
    ),
    Wrong("top product", SPLITS, "(multiply(h1, w2) << LIMB) +", "0 +", "low part differs"),
    Unsafe("spare row", TRANSFORMS, "* degree * k;", "* degree * (k + 1);", OVERRUN),
]

FAULTS = [*GADGET, *LOOK_UPS, *RESERVES, *UNIFORM, *SUMS, *ROUNDING, *LATTICES, *RINGS, *REJECTION]


def faults(kind):
    return [fault for fault in FAULTS if isinstance(fault, kind)]
