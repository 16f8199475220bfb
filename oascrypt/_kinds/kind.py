"""What a kind of sampler must say of itself. Each has a file here, and a line in `table.py`."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from numpy.typing import NDArray

from .._plans.certificate import Certificate
from .._plans.fixed.parts import Noise
from .._readers.parameters import DEFAULT_BUDGET, Parameters
from .._run.engine import Engine
from .._run.kernels import chosen_kernel
from .._run.keys import Seed, seed_material
from .._samplers.keyed import Keyed
from .subjects import Subject

Case: TypeAlias = Mapping[str, Any]
Inputs: TypeAlias = Iterator[tuple[str, list[str], dict[str, Any]]]  # comment, flags, fields

EVERY_USE = ("sample", "design", "kat generate", "timing")  # the commands that take any sampler


@dataclass(frozen=True, kw_only=True)
class Option:
    """A flag that only some kinds take, and that gives one parameter."""

    name: str
    key: str
    help: str
    metavar: str | None = None  # without one, it is a switch that sets the parameter to true
    read: Callable[[str], Any] = str
    commands: tuple[str, ...] = EVERY_USE  # those of its flag's commands that take it
    enough: bool = False  # whether it names the sampler by itself, with its flag left out


@dataclass(frozen=True, kw_only=True)
class Flag:
    """A flag that names a sampler in place of a target."""

    name: str
    metavar: str
    help: str
    read: Callable[[str], dict[str, Any]]  # its value, as the parameters of a vector file
    commands: tuple[str, ...]
    why_not: str = ""  # why the other commands of `EVERY_USE` cannot take it
    options: tuple[Option, ...] = ()  # the flags that go with it, beside --tv-bound
    widths: bool = False  # whether --sigma, --s and --variance go with it
    centre: bool = False  # whether --center does, whose text is then the parameter "center"
    modulus: bool = False  # and whether --modulus does. If that is a key, it reduces no sample
    # From what all the flags gave, to the name of the kind that they mean and its parameters.
    resolve: Callable[[dict[str, Any]], tuple[str, dict[str, Any]]] | None = None


@dataclass(frozen=True, kw_only=True)
class Noises:
    """One engine within a design, and its noises in order, each under its path in the plan."""

    engine: Engine
    named: Mapping[str, Noise]


@dataclass(frozen=True, kw_only=True)
class Cases:
    """How to make and run a kind's known-answer cases. The makers are given a design.

    Inputs that have `names` make a case that a public method of the sampler must refuse.

    A kind with tables gives `probes` or `noises`. The first makes `transform` cases in whose
    samples any wrong entry shows, and is also told the characters that a sample takes in the file.
    Where no input can ensure that, the second gives the noises a stage of their own.
    """

    fields: tuple[str, ...]  # the inputs that a case may have
    run: Callable[[Any, Case, bytes | None], Any]  # the samples, from these bytes or the stream
    transforms: Callable[[Any], Inputs]  # makes the cases for `transform`
    stream: Callable[[Any], dict[str, Any]]  # makes the inputs of those for the stream
    # Makes those of one more, from parameters that belong to a call, such as a centre.
    from_flags: Callable[[Parameters], dict[str, Any]] | None = None
    probes: Callable[[Any, int], Inputs] | None = None
    noises: Callable[[Any], Iterable[Noises]] | None = None
    bytes_only: bool = False  # whether `transform` takes nothing else, so that `--run` can serve it
    derivations: Callable[[Any], Inputs] | None = None  # makes those for `derive`, if there is one
    derive: Callable[[Any, Case], dict[str, Any]] | None = None  # their `keys` and `samples`
    answers: Mapping[str, Callable[[Any, Case], Any]] = field(default_factory=dict)  # further ones
    notes: Mapping[str, tuple[str, str]] = field(default_factory=dict)  # bug type and meaning
    # The certificate that a file of this version pins, where a later release has corrected it.
    certificate: Callable[[Any, int], Certificate] = lambda design, version: design.certificate
    # Raises ValueError for a design that the release of this version refused, as its files record.
    check_version: Callable[[Any, int], None] = lambda design, version: None


@dataclass(frozen=True, kw_only=True)
class Report:
    """What `design` shows of a sampler, beside its certificate and its random bytes."""

    unit: str = "sample"
    noises: tuple[Noise, ...] = ()  # whose tables it holds
    lines: tuple[str, ...] = ()  # more of the text
    fields: Mapping[str, Any] = field(default_factory=dict)  # more of the JSON


@dataclass(frozen=True, kw_only=True)
class Kind:
    name: str  # the `type` in vector files and design reports
    function: str  # that makes it in Python
    sampler: type[Keyed]
    keys: tuple[str, ...]  # of its parameters
    secret_keys: tuple[str, ...] = ()  # the parameters that no report shows
    design: Callable[[Parameters, str], Any]  # from those and a kernel
    plan: Callable[[Any], dict[str, Any]]  # what a port needs to know of that design
    cases: Cases
    flags: tuple[Flag, ...]
    subjects: Callable[[Any, dict[str, Any]], dict[str, Subject]]  # what `timing` varies
    timed_calls: int = 100_000  # by default
    report: Callable[[Any], Report] = lambda sampler: Report()
    # For `sample`, if the method takes no dtype: so many samples, given all that the flags gave.
    draw: Callable[[Any, int, Parameters], NDArray[Any]] | None = None
    # The first version of vector files that has this type, and the later parameters and fields.
    version: int = 2
    since: Mapping[str, int] = field(default_factory=dict)
    # The version that a group needs because of its values, though it uses no later name.
    version_for: Callable[[Mapping[str, Any]], int] = lambda group: 2
    # Why this installation cannot make the sampler of these parameters, if it cannot.
    unavailable: Callable[[Parameters], str | None] = lambda parameters: None

    def build(self, parameters: Parameters, seed: Seed = None) -> Any:
        seed_material(seed)  # a bad seed is refused before a long set-up
        design = self.design(self.of_design(parameters), chosen_kernel())
        return self.sampler._start(design, seed)

    def of_design(self, parameters: Parameters) -> dict[str, Any]:
        """Without what flags gave for a call, such as a centre."""
        return {key: value for key, value in parameters.items() if key in self.keys}


def budget_of(parameters: Parameters) -> Any:
    return parameters.get("tvBound", DEFAULT_BUDGET)


WIDTH_KEYS = ("sigma", "s", "variance")
RELATIVE_BOUND = Option(
    name="--relative-bound",
    key="relativeBound",
    metavar="BOUND",
    help="the factor by which each probability may be off, which allows narrower widths",
)
