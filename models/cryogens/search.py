"""Finding the least size that is enough."""

from collections.abc import Callable

PRECISION = 1e-6


def least(enough: Callable[[float], bool], most: float) -> float | None:
    """Return the least value up to `most` that is enough, or None if even that is not.

    Unlike a root finder it ends on the side that is enough, and a jump does not trouble it.

    >>> round(least(lambda size: size * size >= 2, 10), 4), least(lambda size: False, 10)
    (1.4142, None)
    """
    if enough(0.0):
        return 0.0
    if not enough(most):
        return None
    low, high = 0.0, most
    while high - low > PRECISION * max(high, PRECISION**2 * most):
        middle = (low + high) / 2
        low, high = (low, middle) if enough(middle) else (middle, high)
    return high
