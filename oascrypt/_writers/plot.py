"""Draw a design: its distribution, and its error against the target."""

import io
import math
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._exact import numbers
from .._exact.interval import Arithmetic
from .._plans.fixed.convolution import pmf
from .._plans.fixed.parts import Terms
from .._plans.fixed.recipe import Recipe
from .._targets.gaussians import Bell
from .._targets.target import Target, enclose

_FORMATS = ("png", "svg", "pdf")
_MAX_POINTS = 2**16
_CELLS = 2**13  # of the grid on which a wider sampler is drawn


def new_figure(path: str) -> Any:
    """An empty figure, if a picture can be made for `path`."""
    if _format_of(path) not in _FORMATS:
        raise ValueError(f"--plot must end in .png, .svg or .pdf, got {path}.")
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise ValueError("--plot needs matplotlib, which the extra [plot] installs.") from None
    return Figure(figsize=(8, 8), layout="constrained")


def picture_of(figure: Any, path: str) -> bytes:
    """In the format that the suffix of `path` names."""
    picture = io.BytesIO()
    figure.savefig(picture, format=_format_of(path), dpi=110)
    return picture.getvalue()


def _format_of(path: str) -> str:
    return Path(path).suffix.lower().removeprefix(".")


def draw(recipe: Recipe, target: Target, path: str) -> bytes:
    """The picture of a design."""
    figure = new_figure(path)
    panels: Any = figure.subplots(3)
    panels[1].sharex(panels[0])
    low, high = recipe.certificate.support
    if isinstance(target, Bell) and len(recipe.terms) > 1 and high - low > _MAX_POINTS:
        _draw_density(panels, recipe, target)
    else:
        _draw_values(panels, recipe, target)
    for axes in panels:
        axes.grid(alpha=0.3)
    panels[0].legend(loc="upper right")
    distance = numbers.show_bound(recipe.certificate.tv)
    figure.suptitle(f"{recipe.certificate.target[:70]}\ntotal variation at most {distance}")
    return picture_of(figure, path)


def _draw_values(panels: Any, recipe: Recipe, target: Target) -> None:
    low, high = recipe.certificate.support
    table = pmf(recipe.terms)
    bits = max(z.bit_length() for z in recipe.certificate.denominators)
    exact = target._integer_weights()
    if exact:
        total = sum(exact[1])
        ideal = {x: Fraction(w, total) for x, w in zip(*exact, strict=True)}
    else:
        margin = (high - low) // 12 + 2
        enclosed = enclose(target, bits + 64, table).probabilities.items()
        shown = (x_p for x_p in enclosed if low - margin <= x_p[0] <= high + margin)
        ideal = {x: Fraction(p.fractions()[0]) for x, p in shown}
    origin = low if max(-low, high) > 2**50 else 0
    if high - origin > 2**1000:
        raise ValueError("--plot cannot draw values that lie more than 2^1000 apart.")

    def points(values: dict[int, Fraction], logarithm: bool) -> tuple[list[float], list[float]]:
        kept = {x: p for x, p in values.items() if p}
        ys = list(map(_log2, kept.values()))
        return [float(x - origin) for x in kept], ys if logarithm else [2**y for y in ys]

    dots: dict[str, Any] = {
        "marker": "o",
        "linestyle": "",
        "markersize": 4 if len(table) < 200 else 1,
    }
    for axes, logarithm in zip(panels, (False, True), strict=False):
        axes.plot(*points(ideal, logarithm), color="0.65", label="target")
        axes.plot(*points(table, logarithm), label="the sampler's exact distribution", **dots)
    errors = {x: abs(table.get(x, Fraction(0)) - p) for x, p in ideal.items()}
    panels[2].sharex(panels[0])
    panels[2].plot(*points(errors, True), color="C3", **dots)
    if not any(errors.values()):
        panels[2].text(0.5, 0.5, "exact", ha="center", transform=panels[2].transAxes)
    labels = ("probability", "log2 probability", "log2 |sampler - target|")
    for axes, label in zip(panels, labels, strict=True):
        axes.set_ylabel(label)
    panels[2].set_xlabel(f"value - ({numbers.brief(origin)})" if origin else "value")


def _draw_density(panels: Any, recipe: Recipe, target: Bell) -> None:
    """There are too many values to list, so the error is shown as the parts of its bound."""
    sigma = Fraction(target.variance.enclose(Arithmetic(64)).sqrt().fractions()[0])
    low, high = recipe.certificate.support
    step = Fraction(high - low, _CELLS)
    density = coarse_masses(recipe.terms, step) * float(sigma / step)
    start = sum(m * table._support[0] for m, table in recipe.terms) - target.center
    x = float(start / sigma) + float(step / sigma) * np.arange(len(density))
    x, density = x[density > 0], density[density > 0]
    ideal = -(x**2) / 2 / math.log(2) - math.log2(2 * math.pi) / 2
    curves = ((np.exp2(ideal), density), (ideal, np.log2(density)))
    for axes, (goal, sampled) in zip(panels, curves, strict=False):
        axes.plot(x, goal, color="0.65", linewidth=4, label="target")
        axes.plot(x, sampled, linewidth=1, label="the sampler, on a coarse grid")
        axes.set_xlabel("(value - center) / sigma")
    panels[0].set_ylabel("probability * sigma")
    panels[1].set(ylabel="log2 (probability * sigma)", ylim=(ideal.min() * 1.2, ideal.min() / -20))
    proved = recipe.certificate
    parts = {"a table": proved.table_errors, "smoothing": proved.smoothing_errors}
    parts |= {cause: (error,) for cause, error in proved.other_errors}
    for name, errors in parts.items():
        sizes = {i: _log2(error) for i, error in enumerate(errors, 1) if error}
        if sizes:
            panels[2].plot(list(sizes), list(sizes.values()), "o", label=f"error from {name}")
    panels[2].axhline(_log2(proved.tv), color="C3", label="their sum")
    panels[2].set(xlabel="term of the sum", ylabel="log2 proved error")
    panels[2].xaxis.get_major_locator().set_params(integer=True, min_n_ticks=1)
    panels[2].legend()


def coarse_masses(terms: Terms, step: Fraction) -> NDArray[np.float64]:
    """The sum's distribution on a grid that starts at its least value. It is only for drawing."""
    total = np.ones(1)
    for multiplier, table in terms:
        low, high = table._support
        masses = np.zeros(int(multiplier * (high - low) / step) + 2)
        for x, probability in table.pmf().items():
            cell, part = divmod(multiplier * (x - low) / step, 1)
            masses[cell] += float(probability * (1 - part))  # shared so as to keep the mean
            masses[cell + 1] += float(probability * part)
        total = np.convolve(total, masses)
    return total


def _log2(number: Fraction) -> float:
    return math.log2(number.numerator) - math.log2(number.denominator)
