"""`oascrypt kat`."""

import sys
from argparse import Namespace
from typing import Any

from .._exact import numbers
from .._kat import version1, version2
from .._kat.generate import document_for
from .._kat.verify import Mismatch
from .._kat.verify import verify as verify_files
from .._kinds.lattice import LATTICE
from .._kinds.target import TARGET
from .._readers.text import MAX_BYTES
from .._run.kernels import available_kernels
from .._samplers.sampler import check_engine
from .._writers.atomic import writing
from . import flags
from .kinds import add_kinds, given_kind


def register(commands: Any) -> None:
    summary = "verify or generate known-answer vectors"
    actions = commands.add_parser("kat", help=summary, description=summary).add_subparsers(
        required=True, metavar="ACTION", title="actions"
    )
    parser = flags.add_command(actions, "verify", verify, "kat verify noise.json")
    parser.add_argument("files", metavar="FILE", nargs="*", help="default: the bundled vectors")
    add_kinds(parser, "kat verify")
    example = "kat generate --sigma 3.2 --tv-bound 2^-90 -o noise.json"
    parser = flags.add_command(actions, "generate", generate, example)
    flags.add_output(parser)
    flags.add_design(parser)
    flags.add_stream(parser)
    add_kinds(parser, "kat generate")


def verify(options: Namespace) -> int:
    """check vector files on every kernel that this CPU runs

    The exit status is 1 if any answer differs.
    """
    try:
        count = verify_files(*options.files)
    except Mismatch as mismatch:
        print(mismatch, file=sys.stderr)
        return 1
    print(f"{count} cases hold on {', '.join(available_kernels())}")
    if not options.files and LATTICE.unavailable():
        print("The cases for dense lattices were not run, as they need the extra [lattice].")
    return 0


def generate(options: Namespace) -> None:
    """write vectors for your own parameters

    The file holds the seed (default 0) and its key, so never use a secret one.
    """
    kind, given = given_kind(options)
    for key in {"weights", "table"} & given.keys():
        given[key] = {str(x): numbers.show(number) for x, number in given[key].items()}
    seed, modulus = flags.given_seed(options), flags.given_modulus(options)
    if kind is TARGET and "streamVersion" not in given:
        group = version1.group_for(given, options.constant_time, seed, modulus)
    else:
        check_engine(options.constant_time, 2)
        group = version2.group_for(kind.name, given, seed, modulus)
    text = document_for([group])
    if len(text) > MAX_BYTES:
        raise ValueError("these vectors would be over the limit of 32 MiB that verify reads.")
    with writing(options.output) as file:
        file.write(text.encode())
