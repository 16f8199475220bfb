"""`oascrypt kat`."""

import os
import sys
from argparse import Namespace
from typing import Any

from .._kat import version1, version2
from .._kat.compare import printable
from .._kat.generate import document_for, gaps_of
from .._kat.port import port_cases, port_difference
from .._kat.verify import check_files
from .._kinds.fields import as_plain_data
from .._kinds.target import TARGET
from .._readers.text import MAX_BYTES
from .._run.kernels import available_kernels
from .._samplers.sampler import check_engine
from .._writers.atomic import writing
from . import flags
from .kinds import add_kinds, kind_from, listed, output_modulus
from .repeats import warn


def register(commands: Any) -> None:
    summary = "verify or generate known-answer vectors"
    actions = commands.add_parser("kat", help=summary, description=summary).add_subparsers(
        required=True, metavar="ACTION", title="actions"
    )
    parser = flags.add_command(
        actions, "verify", verify, "kat verify noise.json --run ./my_sampler"
    )
    parser.add_argument(
        "files",
        metavar="FILE",
        nargs="*",
        help="a vector file, or a folder of them (default: the bundled vectors)",
    )
    parser.add_argument(
        "--run",
        dest="port",
        metavar="COMMAND",
        help="check a port: start COMMAND, with no shell, for each transform case of fixed noise. "
        "It reads the random bytes from standard input, and prints the samples in decimal",
    )
    add_kinds(parser, "kat verify")
    example = "kat generate --sigma 3.2 --tv-bound 2^-90 -o noise.json"
    parser = flags.add_command(actions, "generate", generate, example)
    flags.add_output(parser)
    flags.add_design(parser)
    flags.add_stream(parser)
    add_kinds(parser, "kat generate")


def verify(options: Namespace) -> int:
    """check vector files on every kernel that this CPU runs, or check a port against them

    The exit status is 0 only if every file was read whole and every case held. It is 1 if an
    answer differs or a port fails, and 2 if a file is malformed or nothing could be checked.
    """
    if options.port is not None:
        return _verify_port(options.files, options.port)
    counts, left_out, failures = [], [], list[str]()
    for file in check_files(options.files):
        failures += file.failures
        if file.left_out:
            left_out.append(f"{os.path.basename(file.path)} was not run: {file.left_out}")
        else:
            counts.append((file.cases, file.path))
    if failures:
        return _failed(failures)
    print(f"{sum(count for count, _ in counts)} cases hold on {', '.join(available_kernels())}")
    if options.files:
        print("\n".join(f"  {count} in {printable(path)}" for count, path in counts))
    else:
        print(f"No file was named, so these are the bundled vectors, in {len(counts)} files.")
    for line in left_out:
        print(line)
    return 0


def _verify_port(paths: list[str], command: str) -> int:
    if not paths:
        raise ValueError("--run needs the FILE of vectors for the port. kat generate writes one.")
    if not command.strip():
        raise ValueError("the command of --run is empty. Is a shell variable unset?")
    files = list(check_files(paths))
    if failures := [failure for file in files for failure in file.failures]:
        return _failed(
            [*failures, "The port was not run, since oascrypt itself fails these cases."]
        )
    lines, all_run, samples = [], 0, 0
    for file in files:
        run = 0
        for case in port_cases(file.document):
            if difference := port_difference(command, case):
                return _failed([printable(f"{file.path}: {case.label}: {difference}")])
            run, samples = run + 1, samples + len(case.samples)
        if not run:
            raise ValueError(
                f"{printable(file.path)}: none of its {file.cases} cases could be run. --run takes "
                "only the transform cases of fixed noise: of a target, uniform or of fixed weight."
            )
        all_run += run
        lines.append(f"  {run} of {file.cases} in {printable(file.path)}")
    rest = sum(file.cases for file in files) - all_run
    print(f"The port passes {all_run} of {all_run + rest} cases, with {samples} samples")
    print("\n".join(lines))
    print(f"{rest} could not be run that way, as --run takes only transform cases of fixed noise.")
    return 0


def _failed(lines: list[str]) -> int:
    print("\n".join(lines), file=sys.stderr)
    return 1


def generate(options: Namespace) -> None:
    """write vectors for your own parameters

    The cases probe every entry of every table, or else a warning gives the share that they do.
    The file holds the seed (default 0) and its key, so never use a secret one. A file made from
    a secret basis or trapdoor holds that secret.
    """
    kind, parameters = kind_from(options)
    seed, modulus = flags.seed_from(options), output_modulus(options, kind)
    if kind is TARGET and "streamVersion" not in parameters:
        group = version1.group_for(as_plain_data(parameters), options.constant_time, seed, modulus)
    else:
        check_engine(options.constant_time, 2)
        group = version2.group_for(kind.name, parameters, seed, modulus)
    text = document_for([group])
    if len(text) > MAX_BYTES:
        raise ValueError("these vectors would be over the limit of 32 MiB that verify reads.")
    with writing(options.output) as file:
        file.write(text.encode())
    for gap in gaps_of(group):
        warn(f"the tables are too large to cover. The file has {gap}.")
    if secrets := [key for key in kind.secret_keys if key in parameters]:
        warn(
            f"these vectors hold the {listed(secrets)} in the clear. If that is a secret, so is "
            "the file: keep it out of repositories and CI logs, or make it from a key for tests."
        )
