"""From the arguments of `rejection`, or a pickle of them, to the design that steps share."""

import math
from fractions import Fraction
from functools import lru_cache
from typing import Any

import numpy as np

from .._constants import MAX_BLOCKS
from .._encode.packing import Form
from .._encode.rejection import block_rows, rule_form
from .._exact import notation, numbers
from .._host.foreign import is_a
from .._plans.rejection.masking import Block, Masking, Rule
from .._plans.rejection.plan import rejection_plan
from .._run import _core
from .._run.engine import raw_engine
from .._run.kernels import chosen_kernel
from .._targets.gaussians import MAX_SIGMA, Variance, chosen_width
from .budgets import TV_BOUND
from .keyed import Design

_ROOT_UNIT = 2**64  # an irrational M is rounded up to a multiple of 1 over this


class RejectionDesign(Design):
    """If `listed`, z and v are lists with an array for each block, even if there is only one."""

    def __init__(
        self,
        blocks: tuple[Block, ...],
        listed: bool,
        rule: Rule,
        budget: Fraction,
        repetitions: Fraction | None,
        kernel: str,
    ) -> None:
        self.plan = plan = rejection_plan(Masking.of(blocks, rule), budget, repetitions)
        self.blocks, self.listed, self.budget = blocks, listed, budget
        self.certificate, self.form = plan.certificate, rule_form(plan)
        self.engine = raw_engine(8 * plan.words, Form(0, ()), kernel)
        self.steps = self.engine.core.unit_steps

    @property
    def shortfall(self) -> str | None:
        """What to tell the user, if the certificate is over the budget."""
        if self.certificate.tv <= self.budget:
            return None
        return (
            f"the budget tv_bound = {numbers.brief(self.budget)} is not met: this step is proved "
            f"only within {numbers.show_bound(self.certificate.tv)}. An entry of z may reach 2^62 "
            "in size, and is then refused. Take a smaller sigma or norm_bound."
        )

    def text(self) -> str:
        plan, masking = self.plan, self.plan.masking
        rule = (masking.rule.value, masking.variance.from_s)
        coin = (*plan.repetitions.as_integer_ratio(), plan.words)
        blocks = [(*b.variance.square.as_integer_ratio(), b.limit) for b in self.blocks]
        if len(blocks) == 1 and masking.rule is not Rule.LEAK_SIGN:
            return "rejection 1\n" + _line(*rule, *blocks[0], *coin)
        return "rejection 2\n" + _line(*rule, *coin) + "".join(_line(*b) for b in blocks)

    def state(self) -> dict[str, Any]:
        """Version 1 has no lists and no "leak_sign"."""
        masking = self.plan.masking
        squares = [block.variance.square for block in self.blocks]
        norm_squares = [block.norm_square for block in self.blocks]
        state = {
            "version": 1,
            "square": squares if self.listed else squares[0],
            "from_s": masking.variance.from_s,
            "norm_square": norm_squares if self.listed else norm_squares[0],
            "tv_bound": self.budget,
            "repetitions": self.plan.repetitions,
            "bimodal": masking.rule is Rule.BIMODAL,
        }
        if self.listed or masking.rule is Rule.LEAK_SIGN:
            state |= {"version": 2, "leak_sign": masking.rule is Rule.LEAK_SIGN}
        return state


_cached_design = lru_cache(maxsize=32)(RejectionDesign)


@lru_cache(maxsize=64)
def core_rule(design: RejectionDesign, lengths: tuple[int, ...]) -> _core.Rule:
    """The design as C takes it, for blocks of these lengths."""
    return _core.Rule(design.form, block_rows(design.plan, lengths))


def read_design(
    *,
    sigma: Any = None,
    s: Any = None,
    variance: Any = None,
    norm_bound: Any = None,
    tv_bound: Any = TV_BOUND,
    repetitions: Any = None,
    bimodal: Any = False,
    leak_sign: Any = False,
) -> RejectionDesign:
    """Every check of `rejection`."""
    if norm_bound is None:
        raise TypeError("give norm_bound, the greatest norm of a secret: rejection(1100, 100).")
    name, width = chosen_width("rejection(norm_bound=1, ", sigma=sigma, s=s, variance=variance)
    listed = _is_list(width) or _is_list(norm_bound)
    return _cached_design(
        _read_blocks(name, width, norm_bound)
        if listed
        else (_read_block(name, width, norm_bound),),
        listed,
        _read_rule(bimodal, leak_sign),
        _read_budget(tv_bound),
        None if repetitions is None else _read_repetitions(repetitions),
        chosen_kernel(),
    )


def restored_design(state: dict[str, Any]) -> RejectionDesign:
    """By the arguments that a pickle stands for, so that it passes the same checks."""

    def root(square: Any, name: str) -> Any:
        if isinstance(square, list):
            return [numbers.root(numbers.positive(x, name)) for x in square]
        return numbers.root(numbers.positive(square, name))

    name = "s" if numbers.flag(state["from_s"], "from_s") else "sigma"
    return read_design(
        **{name: root(state["square"], name)},
        norm_bound=root(state["norm_square"], "norm_bound"),
        tv_bound=state["tv_bound"],
        repetitions=state["repetitions"],
        bimodal=state["bimodal"],
        leak_sign=state.get("leak_sign", False),
    )


def is_formula(repetitions: Any) -> bool:
    """Whether it is written as a width may be, with a root: in text, or symbolically in Sage."""
    if isinstance(repetitions, str):
        return not notation.is_rational(repetitions, "repetitions")
    if is_a(repetitions, "sage.Expression"):
        return "." not in str(repetitions)  # a float is read as a number
    return isinstance(repetitions, numbers.Root)


def _is_list(argument: Any) -> bool:
    if isinstance(argument, np.ndarray):
        return argument.ndim == 1
    return isinstance(argument, (list, tuple))


def _read_block(name: str, width: Any, norm_bound: Any) -> Block:
    variance = Variance.read(name, width)
    if variance.exceeds(MAX_SIGMA**2):
        raise ValueError("sigma must be at most 2^256, as for gaussian.")
    return Block(variance, numbers.square(norm_bound, "norm_bound"))


def _read_blocks(name: str, widths: Any, bounds: Any) -> tuple[Block, ...]:
    if not (_is_list(widths) and _is_list(bounds)):
        single, listed = ("norm_bound", name) if _is_list(widths) else (name, "norm_bound")
        raise TypeError(
            f"{listed} must be one number, as {single} is, or else both must be lists, with an "
            "entry for each block."
        )
    if len(widths) != len(bounds):
        count = min(len(widths), len(bounds))
        raise ValueError(
            f"block {count} has no {name if len(widths) == count else 'norm_bound'}: the lists "
            f"{name} and norm_bound must be of one length, got {len(widths)} and {len(bounds)}."
        )
    if not 0 < len(widths) <= MAX_BLOCKS:
        raise ValueError(f"there must be from 1 to {MAX_BLOCKS} blocks, got {len(widths)}.")
    blocks = []
    for j in range(len(widths)):
        try:
            blocks.append(_read_block(name, widths[j], bounds[j]))
        except (TypeError, ValueError) as error:
            raise type(error)(f"in block {j}, {error}") from None
        if blocks[j].variance.from_s != blocks[0].variance.from_s:
            raise ValueError(
                f"the width of only one of block 0 and block {j} comes from an s, so their ratio "
                "is irrational. Give all as s, or none."
            )
    return tuple(blocks)


def _read_rule(bimodal: Any, leak_sign: Any) -> Rule:
    bimodal, leak_sign = numbers.flag(bimodal, "bimodal"), numbers.flag(leak_sign, "leak_sign")
    if bimodal and leak_sign:
        raise ValueError(
            "bimodal and leak_sign are different rules, so choose one. Blocks under different "
            "rules take a step each."
        )
    if leak_sign:
        return Rule.LEAK_SIGN
    return Rule.BIMODAL if bimodal else Rule.STANDARD


def _read_budget(tv_bound: Any) -> Fraction:
    """Papers write M after the width and the bound, where this call has its budget."""
    if (number := numbers.rational(tv_bound, "tv_bound")) > 1:
        raise ValueError(
            f"tv_bound must be between 0 and 1{numbers.got(number)}. If that is M, the mean number "
            "of tries, pass it as repetitions=. A tv_bound is a distance, such as 2**-128."
        )
    return numbers.budget(number)


def _read_repetitions(value: Any) -> Fraction:
    """A greater M is always safe, so a root is rounded up."""
    if not is_formula(value):
        return numbers.rational(value, "repetitions")
    root = numbers.root(numbers.square(value, "repetitions"))
    if isinstance(root, Fraction):
        return root
    return Fraction(math.isqrt(math.floor(root.square * _ROOT_UNIT**2)) + 1, _ROOT_UNIT)


def _line(*fields: int) -> str:
    return " ".join(f"{field:x}" for field in fields) + "\n"
