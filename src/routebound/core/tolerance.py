"""How much float error a limit forgives, and how close a bound must come to be a proof."""

from typing import Any

PROOF_GAP = 1e-6


def slack(limit: Any) -> Any:
    """What a load, time or distance may exceed its limit by, so that 0.1 + 0.2 fits in 0.3. Takes arrays too."""
    return 1e-9 + 1e-12 * abs(limit)


def exceeds(value: float, limit: float) -> bool:
    return value > limit + slack(limit)


def relative_gap(cost: float, bound: float) -> float:
    return (cost - bound) / cost if exceeds(cost, bound) else 0.0
