"""Turn one run's figures into ratios against the targets, a table of times, and a chart."""

import platform
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.patches import Patch

import oascrypt

# What is compared, the two figures of its ratio, and its target.
RATIOS = [
    ("2^20 samples, best kernel, over their keystream", "oascrypt", "keystream alone", "<=", 1.35),
    ("the same, AVX2 forced", "AVX2 forced", "keystream alone", "<=", 1.5),
    ("portable kernel over the table scan", "portable kernel", "table scan", "<=", 1),
    ("NumPy's rounded normal over oascrypt", "NumPy rounded normal", "oascrypt", ">=", 4),
    ("1024 samples a call over bulk", "1024 a call", "oascrypt", "<=", 2),
    (
        "one normal() call over one sample() call",
        "NumPy normal(), one a call",
        "one a call",
        ">=",
        4,
    ),
    ("sigma 215 over sigma 3.2", "sigma 215", "oascrypt", "<=", 3),
    ("sigma 2^20 over sigma 3.2", "sigma 2^20", "oascrypt", "<=", 10),
    ("tree engine over constant-time engine", "tree engine", "oascrypt", "<=", 1),
    ("bit-by-bit walk over tree engine", "bit-by-bit walk", "tree engine", ">=", 5),
    ("throughput of two threads over one", "one thread", "two threads", ">=", 1.7),
    *(
        (
            f"version 1 over version 2{case and ', '}{case}",
            case or "oascrypt",
            f"version 2{case and ', '}{case}",
            ">=",
            gain,
        )
        for case, gain in {
            "": 1.9,
            "default budget": 2.1,
            "sigma 215": 1.4,
            "sigma 2^20": 2,
            "sigma 2^40": 3,
            "sigma 2^100": 5,
            "1024 a call": 1.5,
        }.items()
    ),
    *(
        (f"{top} over {bottom}", top, bottom, sense, target)
        for top, bottom, sense, target in [
            ("NumPy rounded normal", "version 2", ">=", 4.5),
            ("secret centre", "keystream alone", "<=", 10),
            ("secret centre and width", "keystream alone", "<=", 16),
            ("secret centre and width, one a call", "NumPy normal(c, s), one a call", "<=", 0.5),
            ("uniform mod q", "uniform mod q, keystream", "<=", 1.5),
            *(
                (f"uniform mod 2^{k}", f"uniform mod 2^{k}, keystream", "<=", 3)
                for k in (8, 13, 20, 32, 63)
            ),
            ("uniform mod 2^8, uint8", "uniform mod 2^8, keystream", "<=", 3),
            ("fixed weight, an entry", "uniform mod q", "<=", 2),
            ("fixed weight, n = 10240", "fixed weight, n = 1024", "<=", 12),
            ("512 after with_seed", "512 warm", "<=", 3),
            ("Sage, a point, rank 64", "a point, rank 64", ">=", 1000),
            ("a point, rank 1024", "NumPy matrix times vector", "<=", 25),
            ("a point, rank 1024, float64", "NumPy matrix times vector", "<=", 25),
            ("a point, rank 1024", "a point, rank 102", "<=", 120),
            ("gadget, a coordinate", "secret centre and width", "<=", 2),
            ("gadget, a coordinate, float64", "secret centre and width", "<=", 2),
        ]
    ),
    *(
        (
            f"approximate, {name}: {cost} of 10^5 outcomes over 10^4",
            f"{name} {cost} {10**5}",
            f"{name} {cost} {10**4}",
            "<=",
            limit,
        )
        for name in ("tv", "hellinger")
        for cost, limit in (("time", 15), ("memory", 12))
    ),
]
# What is measured, its figure, the unit that it is shown in, and the most that it may be.
AMOUNTS = [
    ("building sigma 3.2, ms", "build 3.2", 1e-3, 10),
    ("building sigma 2^40, ms", "build 2^40", 1e-3, 250),
    ("building Falcon's rounder, ms", "build rounder", 1e-3, 1000),
    ("a lattice's set-up at rank 128, s", "set-up, rank 128", 1, 1),
    ("a lattice's set-up at rank 1024, s", "set-up, rank 1024", 1, 60),
    ("memory of that set-up, MiB", "set-up memory 1024", 2**20, 2048),
    ("memory beside the output, version 2, MiB", f"version 2 memory {10**7}", 2**20, 1),
    ("memory beside a rounder's arrays, MiB", f"rounder memory {10**7}", 2**20, 2),
    ("memory beside the output at 10^7 samples, MiB", f"sample memory {10**7}", 2**20, 1),
    ("memory beside the output at 10^8 samples, MiB", f"sample memory {10**8}", 2**20, 1),
]
# The bars of each chart: the case, whether it is this library, and its label.
CHARTS = {
    "Fixed noise, sigma 3.2": [
        ("version 2", True, "oascrypt, stream version 2"),
        ("oascrypt", True, "oascrypt, stream version 1"),
        ("portable kernel", True, "oascrypt, version 1, portable kernel"),
        ("tree engine", True, "oascrypt, tree engine *"),
        ("table scan", False, "table scan in C"),
        ("bit-by-bit walk", False, "bit-by-bit tree walk in C *"),
        ("NumPy rounded normal", False, "NumPy's rounded normal *"),
        *((name, False, f"{name} *") for name in ("Sage", "OpenDP", "optas", "fldr")),
    ],
    "A new centre for each draw": [
        ("secret centre", True, "oascrypt, secret centre"),
        ("secret centre and width", True, "oascrypt, secret centre and width"),
        ("rejection in C", False, "rejection in C *"),
        ("Sage, a new centre each", False, "Sage *"),
    ],
}


def write(figures: dict[str, float], folder: Path) -> str:
    rows = [
        (what, figures[top] / figures[bottom], sense, target)
        for what, top, bottom, sense, target in RATIOS
        if top in figures and bottom in figures
    ]
    rows += [
        (what, figures[n] / unit, "<=", most) for what, n, unit, most in AMOUNTS if n in figures
    ]
    kernel = oascrypt.available_kernels()[0]
    lines = [
        f"{platform.machine()}, {kernel}, Python {platform.python_version()}",
        "",
        "| case | measured | target | |",
        "|---|---|---|---|",
    ]
    for what, value, sense, target in rows:
        met = value <= target if sense == "<=" else value >= target
        lines.append(f"| {what} | {value:.2f} | {sense} {target} | {'met' if met else 'missed'} |")
    lines += ["", "| case | ns |", "|---|---|"]
    lines += [
        f"| {n} | {seconds * 1e9:,.1f} |" for n, seconds in figures.items() if "memory" not in n
    ]
    folder.mkdir(parents=True, exist_ok=True)
    if "oascrypt" in figures and "secret centre" in figures:
        _chart(figures).savefig(folder / "speed.png", dpi=100)
    (folder / "figures.md").write_text("\n".join(lines) + "\n")
    return "\n".join(lines)


def _chart(figures: dict[str, float]) -> Figure:
    figure = Figure(figsize=(8, 6), layout="constrained")
    panels = figure.subplots(2, sharex=True, height_ratios=[len(rows) for rows in CHARTS.values()])
    for axes, (title, rows) in zip(panels, CHARTS.items(), strict=True):
        shown = [
            (figures[name] * 1e9, ours, label) for name, ours, label in rows if name in figures
        ]
        times, owners, labels = zip(*sorted(shown, reverse=True), strict=True)
        bars = axes.barh(
            labels, times, color=["C0" if ours else "0.7" for ours in owners], log=True
        )
        axes.bar_label(bars, [f"{time:,.1f}" for time in times], padding=3)
        axes.set(title=title, xlim=(1, 3e5))
    panels[0].legend(
        handles=[Patch(color="C0", label="oascrypt"), Patch(color="0.7", label="others")]
    )
    panels[1].set_xlabel("nanoseconds a sample (log scale); * is not constant time")
    return figure
