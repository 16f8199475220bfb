"""Check, as a sampler is made, a hypothesis of its theorem that the plan is designed to meet."""


def require(holds: bool, hypothesis: str) -> None:
    """No accepted argument is known to fail one. If one did, its certificate would be unproved."""
    if not holds:
        raise ArithmeticError(
            f"this sampler has no certificate, as its proof needs that {hypothesis}. "
            "Please report this."
        )
