"""Turn one run's figures into tables of ratios, times and memory, and a chart."""

import platform
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import check_cases
import gadget_cases
import release_cases
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from ring_cases import WIDE

import oascrypt

POINT, DECISION = "Falcon-512 point", "a decision, 4096 entries"
GROWTH = [
    *(
        (f"approximate, {name}, 10^5 outcomes", f"approximate, {name}, 10^4 outcomes")
        for name in ("tv", "hellinger")
    ),
    *gadget_cases.GROWTH,
    ("set-up, degree 4096", "set-up, degree 512"),
    *check_cases.GROWTH,
    ("Falcon-512 set-up, dense", "Falcon-512 set-up"),
]
# Each is the time of the first case over that of the second. GROWTH is compared in memory too.
RATIOS = [
    *((name, "keystream alone") for name in ("version 1", "AVX2 forced", "version 2")),
    ("portable kernel", "table scan"),
    *(("NumPy rounded normal", name) for name in ("version 1", "version 2")),
    *((name, "version 2") for name in ("Sage", "OpenDP", "optas", "fldr")),
    *((name, "version 1") for name in ("1024 a call", "sigma 215", "sigma 2^20", "tree engine")),
    ("NumPy normal(), one a call", "one a call"),
    ("bit-by-bit walk", "tree engine"),
    ("one thread", "two threads"),
    ("version 1", "version 2"),
    *((name, f"version 2, {name}") for name in ("default budget", "1024 a call")),
    *((f"sigma {s}", f"version 2, sigma {s}") for s in ("215", "2^20", "2^40", "2^100")),
    *(
        (f"uniform mod {high}", f"uniform mod {high}, keystream")
        for high in ("q", "2^8", "2^13", "2^20", "2^32", "2^63")
    ),
    ("uniform mod 2^8, uint8", "uniform mod 2^8, keystream"),
    ("uniform of 1200 bits", "secrets.randbelow of 1200 bits"),
    ("fixed weight, an entry", "uniform mod q"),
    ("fixed weight, n = 10240", "fixed weight, n = 1024"),
    ("512 after with_seed", "512 warm"),
    *(
        pair
        for name in ("secret centre", "secret centre and width")
        for pair in ((name, "keystream alone"), (f"{name}, 2^-202", name))
    ),
    ("textbook sampler in C", "secret centre and width"),
    ("Sage, a new centre each", "secret centre"),
    ("secret centre and width, one a call", "NumPy normal(c, s), one a call"),
    ("a round call on 8 centres and widths", "secret centre and width, one a call"),
    ("Sage, a point, rank 64", "a point, rank 64"),
    *((f"gadget, a coordinate{kind}", "secret centre and width") for kind in ("", ", float64")),
    *((f"{POINT}, dense{kind}", "NumPy matrix times vector") for kind in ("", ", float64")),
    (f"{POINT}, dense", "a point, rank 102"),
    *(
        (f"{POINT}, {kind}", POINT)
        for kind in (
            "dense",
            "default budget",
            "2^-202",
            f"sigma {WIDE}, no relative_bound",
            "derive",
        )
    ),
    *((f"Falcon-{n} signature, PQClean", f"Falcon-{n} point") for n in (512, 1024)),
    ("Falcon-1024 point", POINT),
    ("a point, degree 4096", "a point, degree 512"),
    *((name, "its mask, 4096 entries") for name in (DECISION, f"{DECISION}, bimodal")),
    ("a decision, 40960 entries", DECISION),
    ("a decision, 3 blocks of 4096 entries", "its masks, 3 blocks of 4096 entries"),
    *((f"a decision in NumPy and gmpy2, {kind}", DECISION) for kind in ("int64", "Python ints")),
    *release_cases.RATIOS,
    *check_cases.RATIOS,
    *gadget_cases.RATIOS,
    *GROWTH,
]
# The bars of each chart: the case, whether it is this library, and its label.
CHARTS = {
    "A sample of fixed noise, sigma 3.2": [
        ("version 2", True, "oascrypt, stream version 2"),
        ("version 1", True, "oascrypt, stream version 1"),
        ("portable kernel", True, "oascrypt, version 1, portable kernel"),
        ("tree engine", True, "oascrypt, tree engine *"),
        ("table scan", False, "table scan in C"),
        ("bit-by-bit walk", False, "bit-by-bit tree walk in C *"),
        ("NumPy rounded normal", False, "NumPy's rounded normal *"),
        *((name, False, f"{name} *") for name in ("Sage", "OpenDP", "optas", "fldr")),
    ],
    "A draw at a new centre; a secret width has a relative_bound": [
        ("secret centre", True, "oascrypt, secret centre"),
        ("secret centre and width", True, "oascrypt, secret centre and width"),
        ("secret centre, 2^-202", True, "oascrypt, secret centre, 2^-202"),
        ("secret centre and width, 2^-202", True, "oascrypt, secret centre and width, 2^-202"),
        ("textbook sampler in C", False, "rejection in C *"),
        ("Sage, a new centre each", False, "Sage *"),
    ],
    "A point from a Falcon-512 key, relative_bound 2^-34": [
        (POINT, True, "oascrypt, ring_lattice"),
        (f"{POINT}, 2^-202", True, "oascrypt, ring_lattice, 2^-202"),
        (f"{POINT}, dense", True, "oascrypt, lattice"),
        ("Falcon-512 signature, PQClean", False, "PQClean, a whole signature"),
    ],
}


@dataclass(frozen=True)
class Figures:
    """Seconds a sample, and bytes, by the name of the case."""

    times: dict[str, float] = field(default_factory=dict)
    memory: dict[str, float] = field(default_factory=dict)


def write(figures: Figures, folder: Path) -> str:
    kernel = oascrypt.available_kernels()[0]
    times = [(name, _duration(seconds)) for name, seconds in figures.times.items()]
    memory = [(name, f"{size / 2**20:,.2f}") for name, size in figures.memory.items()]
    sections = [
        f"{platform.machine()}, {kernel}, Python {platform.python_version()}\n",
        _table(("case", "time"), times),
        _table(("time of", "over that of", "ratio"), _ratios(figures.times, RATIOS)),
        _table(("case", "peak memory, MiB"), memory),
        _table(("memory of", "over that of", "ratio"), _ratios(figures.memory, GROWTH)),
    ]
    text = "\n".join(filter(None, sections))
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "figures.md").write_text(text, encoding="utf-8")
    _chart(figures.times, folder / "speed.png")
    return text


def _duration(seconds: float) -> str:
    for unit, size in (("s", 1), ("ms", 1e-3), ("µs", 1e-6)):
        if seconds >= 0.9995 * size:
            return f"{seconds / size:.3g} {unit}"
    return f"{seconds * 1e9:.3g} ns"


def _ratios(figures: dict[str, float], pairs: list[tuple[str, str]]) -> list[tuple[str, ...]]:
    return [
        (top, bottom, f"{figures[top] / figures[bottom]:,.2f}")
        for top, bottom in pairs
        if top in figures and bottom in figures
    ]


def _table(heading: tuple[str, ...], rows: Sequence[tuple[str, ...]]) -> str:
    lines = [heading, ("---",) * len(heading), *rows] if rows else []
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def _chart(times: dict[str, float], path: Path) -> None:
    """One panel for each group of CHARTS that the run measured."""
    panels = {
        title: sorted(bars, reverse=True)
        for title, rows in CHARTS.items()
        if (bars := [(times[name], ours, label) for name, ours, label in rows if name in times])
    }
    if not panels:
        path.unlink(missing_ok=True)  # an earlier run's chart would not match the tables
        return
    heights = [len(bars) for bars in panels.values()]
    figure = Figure(figsize=(8.5, 0.6 + 0.28 * sum(heights) + 0.5 * len(heights)))
    figure.set_layout_engine("constrained")
    column = figure.subplots(len(panels), squeeze=False, height_ratios=heights)[:, 0]
    for axes, (title, bars) in zip(column, panels.items(), strict=True):
        seconds, owners, labels = zip(*bars, strict=True)
        colours = ["C0" if ours else "0.7" for ours in owners]
        drawn = axes.barh(labels, seconds, color=colours, log=True)
        axes.bar_label(drawn, list(map(_duration, seconds)), padding=3)
        axes.set_title(title, fontsize="medium")
        axes.set_xlim(min(seconds) / 3, max(seconds) * 5)
        axes.xaxis.set_major_formatter(lambda tick, _: _duration(tick))
        axes.tick_params(which="minor", labelbottom=False)
    column[0].legend(
        handles=[Patch(color="C0", label="oascrypt"), Patch(color="0.7", label="others")]
    )
    column[-1].set_xlabel("log scales; tv_bound 2^-90 unless stated; * is not constant time")
    figure.savefig(path, dpi=100)
