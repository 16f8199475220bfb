"""`oascrypt check`."""

import re
from argparse import Namespace
from typing import Any

from .._check.arguments import EntryError, read_level
from .._check.files import SampleFile, read_sample_file
from .._check.judge import examine
from .._check.plot import draw_counts
from .._readers.parameters import TARGET_KEYS, target_of
from .._readers.tablefiles import naming
from .._targets.target import Target
from .._writers import plot
from .._writers.atomic import writing
from . import flags

_WIDTHS = ("sigma", "s", "variance")
_PLAIN_TITLE = re.compile(r"[A-Za-z_ ]{1,24}")  # any other might hold a sample, or a control code


def register(commands: Any) -> None:
    parser = flags.add_command(commands, "check", run, "check samples.txt --sigma 3.2")
    parser.add_argument(
        "file",
        metavar="FILE",
        help="the samples in the order drawn, as text, CSV or .npy; - is standard input",
    )
    parser.add_argument(
        "--modulus",
        metavar="Q[,Q...]",
        action="append",
        help="the samples are residues modulo Q; for several moduli, a line has a residue for each",
    )
    parser.add_argument(
        "--level",
        metavar="CHANCE",
        default="2^-20",
        help="the greatest chance that right samples fail (default 2^-20)",
    )
    parser.add_argument(
        "--plot",
        metavar="FILE",
        help="draw the counts against the target, in a .png, .svg or .pdf file",
    )
    flags.add_target(parser)


def run(options: Namespace) -> int:
    """say whether the samples of any sampler fit a target

    The exit status is 1 if they fail. A pass is no certificate, and the report says what it would
    have missed. Columns named sample, center and sigma give each sample a Gaussian of its own. An
    index in the report counts the samples from 0.
    """
    level, modulus = read_level(options.level), flags.modulus_from(options)
    figure = plot.new_figure(options.plot) if options.plot else None
    parameters = flags.target_from(options, TARGET_KEYS)
    with naming(options.file):
        file = read_sample_file(options.file, len(modulus) if isinstance(modulus, tuple) else 1)
    target, widths, center = _ideal(parameters, file)
    try:
        verdict, tally = examine(file.columns["sample"], target, widths, center, modulus, level)
    except EntryError as error:
        raise ValueError(f"{options.file}: {file.place_of(error.index)}: {error.rule}.") from None

    if not verdict and _may_open_with_a_header(file):
        rest = file.columns["sample"][1:]
        if examine(rest, target, widths, center, modulus, level)[0]:
            raise ValueError(
                f"{options.file}: line 1 may be a sample, or the header 0 that pandas writes, and "
                "the samples pass only without it. Put the header sample in its place, or above it."
            )

    print(verdict)
    if file.unused:
        titles = (title if _PLAIN_TITLE.fullmatch(title) else "?" for title in file.unused)
        print(f"Only sample, center and sigma are read. Not used: {', '.join(titles)}.")
    if figure is not None:  # last, so that the report is not lost if this fails
        title = [verdict.report.partition("\n")[0], ", ".join(verdict.faults)]
        draw_counts(figure, tally, "\n".join(title).strip())
        with writing(options.plot) as picture:
            picture.write(plot.picture_of(figure, options.plot))
    return 0 if verdict else 1


def _may_open_with_a_header(file: SampleFile) -> bool:
    samples = file.columns["sample"]
    is_one_column = len(file.columns) == samples.ndim == 1 < len(file.lines) == len(samples)
    return is_one_column and file.lines[0] == 1 and bool(samples[0] == 0)


def _ideal(
    parameters: dict[str, Any], file: SampleFile
) -> tuple[Target | None, dict[str, Any], Any]:
    """The arguments of `check`: a target, or else the widths and the centres."""
    columns = {name: column for name, column in file.columns.items() if name != "sample"}
    if not columns:
        return target_of(parameters), dict.fromkeys(_WIDTHS), 0
    if "weights" in parameters or parameters.get("target", "gaussian") != "gaussian":
        raise ValueError("a column center or sigma goes only with the target gaussian.")
    for name, rivals in (("center", ("center",)), ("sigma", _WIDTHS)):
        for flag in rivals:
            if name in columns and flag in parameters:
                raise ValueError(f"the file has a column {name}, so leave out --{flag}.")
    merged = parameters | columns
    if sum(name in merged for name in _WIDTHS) != 1:
        raise ValueError("give exactly one of --sigma, --s, --variance and a column named sigma.")
    return None, {name: merged.get(name) for name in _WIDTHS}, merged.get("center", 0)
