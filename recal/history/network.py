"""From inputs to a distribution of the log change.

A distribution is six numbers: its median, and the slope of its quantile against the normal quantile ``z`` at five
knots. The slope is positive and runs straight between the knots, so levels never cross and the density is smooth:

    quantile(z) = median + sum over knots k of slope_k * (the integral from 0 to z of knot k's tent function)

This is linear in the six numbers, so their mean over several networks gives the mean of their quantiles.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from recal.control.arrays import Floats

AHEAD = np.arange(1, 21)  # weeks
KNOTS = np.array([-2.3, -1.0, 0.0, 1.0, 2.3])
SHAPE = 1 + len(KNOTS)
Weights = Mapping[str, Any]  # each array's first axis is the network


def distribution(weights: Weights, x: Any, ahead: Any, xp: Any = np) -> Any:
    """Return shape (networks, rows, SHAPE) for inputs ``x`` (rows, inputs). Training passes JAX's arrays as ``xp``."""
    hidden = xp.maximum(x @ weights["first"] + weights["first_bias"], 0)
    hidden = xp.maximum(hidden @ weights["second"] + weights["second_bias"], 0)
    output = hidden @ weights["last"] + x @ weights["direct"] + weights["last_bias"]
    scale = 0.2 * xp.sqrt(ahead)[..., None]  # of a random walk, so that outputs are near 1 at every distance
    slopes = xp.exp(2.5 * xp.tanh(output[..., 1:] / 2.5))
    return scale * xp.concatenate([output[..., :1], slopes], axis=-1)


def basis(z: Floats) -> Floats:
    """Return shape (*z.shape, SHAPE): what each of a distribution's numbers adds to the quantile at ``z``."""
    columns = [np.ones(z.shape)]
    # Knot k's tent is the step that rises before k, less the step that rises after it.
    steps = [z, *(_ramp(z, *KNOTS[k : k + 2]) - _ramp(np.zeros(1), *KNOTS[k : k + 2]) for k in range(4)), 0 * z]
    columns += [steps[k] - steps[k + 1] for k in range(len(KNOTS))]
    return np.stack(columns, axis=-1)


def _ramp(z: Floats, low: float, high: float) -> Floats:
    """Integrate a step that rises in a straight line from 0 at ``low`` to 1 at ``high``."""
    return (np.clip(z, low, high) - low) ** 2 / (2 * (high - low)) + np.maximum(z - high, 0)
