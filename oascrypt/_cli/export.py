"""`oascrypt export`."""

from argparse import Namespace
from pathlib import Path
from typing import Any

from .._readers.parameters import recipe_of
from .._writers.atomic import writing
from .._writers.c_header import as_c
from .._writers.export import as_cdt, as_enc, as_json
from . import flags
from .kinds import add_kinds

_TABLE_FORMATS = {"json": as_json, "cdt": as_cdt, "enc": as_enc}
_SUFFIXES = {
    "h": "c",
    "hpp": "c",
    "c": "c",
    "json": "json",
    "cdt": "cdt",
    "csv": "cdt",
    "enc": "enc",
}


def register(commands: Any) -> None:
    example = "export --sigma 3.2 --tv-bound 2^-90 --name noise -o noise.h"
    parser = flags.add_command(commands, "export", run, example)
    parser.add_argument(
        "--format",
        choices=("c", *_TABLE_FORMATS),
        help="needed unless the name of the output file ends in .h, .json, .cdt, .csv or .enc",
    )
    parser.add_argument(
        "--name", default="noise", help="what the names in the C header start with (default noise)"
    )
    flags.add_output(parser)
    flags.add_design(parser)
    add_kinds(parser, "export")


def run(options: Namespace) -> None:
    """write the sampler as a C header, or its table as JSON, cdt or enc

    c     a self-contained C99 header with a constant-time NAME_sample
    json  the table, which --table loads back exactly
    cdt   the cumulative table, as CSV
    enc   the entropy-optimal tree, packed as integers; label i is the i-th least value
    """
    chosen = options.format or _SUFFIXES.get(Path(options.output or "").suffix[1:].lower())
    if chosen is None:
        raise ValueError(
            "give --format (c, json, cdt or enc), or -o with a name that ends in .h, .json, .cdt, "
            ".csv or .enc."
        )
    recipe = recipe_of(flags.design_from(options, any_table=chosen != "c")[0])
    if recipe.noise.parts != recipe.terms:
        raise ValueError(
            f"format {chosen} cannot express the reserve or the uniform bits of stream version 2. "
            "Export version 1, or port version 2 from the output of design --json."
        )
    text = as_c(recipe, options.name) if chosen == "c" else _TABLE_FORMATS[chosen](recipe)
    with writing(options.output) as file:
        file.write(text.encode())
