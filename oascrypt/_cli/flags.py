"""The flags that commands share, and what they mean."""

from argparse import ArgumentParser, BooleanOptionalAction, Namespace
from collections.abc import Callable
from typing import Any

import numpy as np

from .._exact import numbers
from .._plans.fixed.recipe import read_stream_version
from .._readers import parameters
from .._readers.conventions import FORMS, Convention, Reading
from .._readers.published import convention_of
from .._readers.tablefiles import check_dyadic, naming, read_for_use, read_weights
from .._samplers.output import fitting_dtype, holds, read_modulus

_TABLE_ONLY = ("form", "folded", "first", "limbs", "low_limb_first")


def add_command(
    commands: Any, name: str, run: Callable[[Namespace], int | None], example: str
) -> ArgumentParser:
    """A subcommand, described by the docstring of `run`."""
    text = "\n".join(line.strip() for line in (run.__doc__ or "").splitlines())
    parser: ArgumentParser = commands.add_parser(
        name,
        help=text.partition("\n")[0],
        description=text,
        epilog=f"example:\n  oascrypt {example}",
    )
    parser.set_defaults(run=run, parser=parser)
    return parser


def add_target(parser: ArgumentParser) -> None:
    add = parser.add_argument_group(
        "the target distribution",
        "Numbers are read exactly, and may be written as 3.2, 16/5, 1e-30 or 2^-90.\n"
        "A width may also be written as 2^41.5, 1.55*2^10 or 'sqrt(10)'.",
    ).add_argument
    add("--sigma", help="a Gaussian's width: x has weight exp(-(x - center)^2 / (2 sigma^2))")
    add("--s", help="the width as s = sigma * sqrt(2 pi)")
    add("--variance", help="the width as sigma^2")
    add("--center", help="a Gaussian's centre (default 0); with --basis, a FILE")
    names = [*parameters.WITH_A_WIDTH, *map(parameters.family_usage, parameters.FAMILIES)]
    add("--target", metavar="NAME", help=f"one of {', '.join(names)} (default gaussian)")
    add(
        "--weights",
        metavar="FILE",
        help="a target of your own: a file with the weights of 0, 1, 2, ..., or with rows of "
        "value and weight",
    )


def add_design(parser: ArgumentParser) -> None:
    add_target(parser)
    add = parser.add_argument_group("the table that approximates it").add_argument
    add(
        "--tv-bound",
        dest="tvBound",
        metavar="BOUND",
        help="the greatest total-variation distance allowed between one sample and the target "
        "(default 2^-128)",
    )
    add(
        "--precision",
        metavar="K",
        help="design the best table of K bits, in place of meeting a bound; with --table, say "
        "that the file's denominator is 2^K, counting a folded table's sign as one bit",
    )
    add(
        "--divergence",
        metavar="NAME",
        help="the measure of distance to minimise, such as kl or renyi:200 (default tv)",
    )
    add("--bound", help="design the table of fewest bits whose --divergence is at most this")
    add(
        "--symmetric",
        action=BooleanOptionalAction,
        help="whether the table must be symmetric; by default it must be if the target is a "
        "symmetric Gaussian",
    )
    add(
        "--dyadic",
        action=BooleanOptionalAction,
        help="whether the denominator must be a power of two, as constant time needs and as it "
        "is by default; --no-dyadic also tries denominators 2^k - 2^l",
    )
    add(
        "--stream-version",
        metavar="N",
        default="1",
        help="how random bytes become samples: 1 (the default), or 2, which is faster",
    )
    add(
        "--table",
        metavar="FILE",
        help="use the table in this file, in place of designing one; --center may then say where "
        "its middle lies",
    )
    add_convention(parser, "how the file of --table is written", "0")


def add_convention(parser: ArgumentParser, title: str, first: str) -> Callable[..., object]:
    """The flags that describe a table file, all but --precision. Returns a way to add more."""
    add = parser.add_argument_group(title).add_argument
    add(
        "--form",
        choices=FORMS,
        metavar="FORM",
        help="what the entry for x counts: numerators (X = x, the default), cumulative (X <= x), "
        "cumulative-minus-one (that, less 1) or reverse-cumulative (X > x)",
    )
    add(
        "--folded",
        action="store_true",
        help="the entries are one side of a symmetric table, from its centre outward",
    )
    add("--first", metavar="X", help=f"the value that the first entry is for (default {first})")
    add("--array", metavar="NAME", help="which array to read, if the file declares several")
    add("--hex", action="store_true", help="the entries are hexadecimal, even without 0x")
    add(
        "--limbs",
        metavar="NxBITS",
        help="each entry is split into N words of BITS bits, as in 3x24; the highest comes first, "
        "and may be wider",
    )
    add("--low-limb-first", action="store_true", help="the lowest of those words comes first")
    return add


def add_stream(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("the samples")
    seeds = group.add_mutually_exclusive_group()
    seeds.add_argument("--seed", help="a non-negative integer, for reproducible output")
    seeds.add_argument("--seed-hex", metavar="HEX", help="a seed of bytes, written in hexadecimal")
    group.add_argument(
        "--constant-time",
        action=BooleanOptionalAction,
        default=True,
        help="constant time is the default; --no-constant-time uses the fewest random bits, but "
        "its running time reveals the samples",
    )
    add_modulus(group)


def add_modulus(group: Any) -> None:
    group.add_argument(
        "--modulus",
        metavar="Q[,Q...]",
        action="append",
        help="reduce each sample into [0, Q); several moduli give a residue for each",
    )


def add_output(parser: ArgumentParser) -> None:
    parser.add_argument(
        "-o", "--output", metavar="FILE", help="write to FILE, and not to standard output"
    )


def parameters_from(options: Namespace) -> dict[str, Any]:
    """The flags of `add_design`, with the content of files in place of their names."""
    return design_from(options)[0]


def design_from(
    options: Namespace, any_table: bool = False
) -> tuple[dict[str, Any], Reading | None]:
    """The same, and how the file of --table was read. `any_table` admits any total."""
    version = {} if read_stream_version(options.stream_version) == 1 else {"streamVersion": 2}
    if options.table is None:
        unused = _TABLE_ONLY if options.weights else (*_TABLE_ONLY, "array", "hex")
        for key in unused:
            if getattr(options, key):
                raise ValueError(f"--{key.replace('_', '-')} describes a file: give --table too.")
        return target_from(options, parameters.KEYS, options.array, options.hex) | version, None
    chosen = target_from(options, parameters.KEYS)
    chosen.pop("precision", None)
    convention = convention_from(options, chosen.pop("center", None))
    constant_time = getattr(options, "constant_time", True) and not any_table
    reading = read_for_use(options.table, convention, constant_time)
    if constant_time:
        with naming(options.table):
            check_dyadic(reading)
    return chosen | {"table": reading.table.numerators} | version, reading


def target_from(
    options: Namespace, keys: tuple[str, ...], array: str | None = None, hexadecimal: bool = False
) -> dict[str, Any]:
    chosen = {key: getattr(options, key) for key in keys if getattr(options, key) is not None}
    if "weights" in chosen:
        chosen["weights"] = read_weights(chosen["weights"], array, hexadecimal)
    return chosen


def convention_from(options: Namespace, center: str | None = None) -> Convention:
    return convention_of(
        form=options.form,
        precision=options.precision,
        folded=options.folded,
        first=options.first,
        center=center,
        array=options.array,
        limbs=options.limbs,
        low_limb_first=options.low_limb_first,
        hexadecimal=options.hex,
    )


def seed_from(options: Namespace) -> bytes | int | None:
    try:  # the messages leave the seed out
        if options.seed_hex is not None:
            return bytes.fromhex(options.seed_hex)
        return None if options.seed is None else numbers.integer(options.seed, "seed")
    except ValueError:
        raise ValueError("--seed takes an integer, and --seed-hex pairs of hex digits.") from None


def modulus_from(options: Namespace) -> int | tuple[int, ...] | None:
    moduli = ",".join(options.modulus).split(",") if options.modulus else [None]
    return read_modulus(moduli if len(moduli) > 1 else moduli[0])


def default_dtype(support: tuple[int, int], modulus: int | tuple[int, ...] | None) -> Any:
    """The first of int64, uint64 and object that holds every result."""
    dtype = fitting_dtype(support, modulus)
    return np.uint64 if dtype is object and not modulus and holds(np.uint64, *support) else dtype
