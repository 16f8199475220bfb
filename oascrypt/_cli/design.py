"""`oascrypt design`."""

import json
import shutil
from argparse import Namespace
from typing import Any

from .._readers.parameters import recipe_of, target_of
from .._targets.target import as_target
from .._writers import plot
from .._writers.atomic import writing
from . import flags, reports
from .kinds import add_kinds, kind_from, named_flag


def register(commands: Any) -> None:
    example = "design --target rounded-gaussian --sigma 2.8 --precision 16 --divergence renyi:200"
    parser = flags.add_command(commands, "design", run, example)
    parser.add_argument("--json", action="store_true", help="print JSON in place of text")
    parser.add_argument(
        "--plot",
        metavar="FILE",
        help="also draw the distribution and its error, in a .png, .svg or .pdf file",
    )
    flags.add_output(parser)
    flags.add_design(parser)
    parser.add_argument("--modulus", metavar="Q", action="append", help="that of a --trapdoor")
    add_kinds(parser, "design")


def run(options: Namespace) -> None:
    """show a sampler's proved distance from its target, its cost and its tables

    On a terminal, the rows of the tables are left out if they would push the summary out of view.
    A pipe or a file gets them all.
    """
    if flag := named_flag(options):
        _show_sampler(options, flag.name)
    else:
        _refuse_modulus(options)
        _show_target(options)


def _show_target(options: Namespace) -> None:
    parameters, reading = flags.design_from(options, any_table=True)
    recipe = recipe_of(parameters)
    target = as_target(parameters["table"]) if "table" in parameters else target_of(parameters)
    name = parameters.get("divergence", "tv")
    divergences = {name: recipe.terms[0][1].divergence(target, name)} if name != "tv" else {}
    facts = recipe, divergences, reading.notes if reading else []
    if options.json:
        _write(options, [json.dumps(reports.recipe_json(*facts), indent=1)], [])
    else:
        _write(options, reports.recipe_summary(*facts), reports.recipe_rows(recipe))
    if options.plot:  # last, so that the report is not lost if this fails
        picture = plot.draw(recipe, target, options.plot)
        with writing(options.plot) as file:
            file.write(picture)


def _show_sampler(options: Namespace, flag: str) -> None:
    kind, parameters = kind_from(options)
    if "modulus" not in kind.keys:
        _refuse_modulus(options)
    if options.plot:
        raise ValueError(f"--plot draws the tables of a target, and does not go with {flag}.")
    sampler = kind.build(parameters)
    if kind.draw and parameters.keys() - kind.keys:  # such as a centre, which it may refuse
        kind.draw(sampler, 1, parameters)
    if options.json:
        _write(options, [json.dumps(reports.sampler_json(kind, sampler, parameters), indent=1)], [])
    else:
        _write(options, reports.sampler_summary(kind, sampler), [])


def _refuse_modulus(options: Namespace) -> None:
    if options.modulus:
        raise ValueError(
            "design takes --modulus only with --trapdoor: it has no samples to reduce."
        )


def _write(options: Namespace, summary: list[str], rows: list[str]) -> None:
    with writing(options.output) as file:
        if rows and file.isatty() and not _fits_screen([*summary, *rows]):
            count = len(rows) - 2 * rows.count("")  # a table starts with a blank line and a heading
            rows = [f"rows      {count} are not shown. For them all, add | less or -o FILE"]
        file.write("\n".join([*summary, *rows, ""]).encode())


def _fits_screen(lines: list[str]) -> bool:
    """Whether they leave room for the prompt, once the long ones have wrapped."""
    width, height = shutil.get_terminal_size()
    return sum(max(1, -(-len(line) // width)) for line in "\n".join(lines).split("\n")) < height
