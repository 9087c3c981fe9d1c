"""Fit the networks of one edition, by AdamW on the pinball loss at the hubs' 23 levels."""

import re
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import optax
from numpy.typing import NDArray

from recal.control.levels import HUB_LEVELS, normal_quantile
from recal.history import network
from training.examples import Examples

NETWORKS = 4
LAYERS = (192, 96)
BATCH = 256
RATE = 3e-3
DECAY = 0.15
JITTER = 0.14
_EXACT = re.compile(
    r"(all_)?(companion_)?change_|smoothed_(change|spread)|own_holiday|weeks_ahead|next_week"
)  # the inputs that get no jitter


def fit(examples: Examples, steps: int, random: np.random.Generator) -> dict[str, NDArray[np.float16]]:
    levels = jnp.array(HUB_LEVELS)
    basis = jnp.array(network.basis(normal_quantile(HUB_LEVELS)))
    schedule = optax.warmup_cosine_decay_schedule(0, RATE, steps // 20, steps)
    optimiser = optax.adamw(schedule, weight_decay=DECAY, mask=lambda tree: {name: "bias" not in name for name in tree})

    def loss(weights: network.Weights, x: Any, ahead: Any, change: Any, least: Any) -> Any:
        error = change[..., None] - network.distribution(weights, x, ahead, jnp) @ basis.T
        # A quantile below zero is issued as zero, so it is right where the outcome was zero.
        error = jnp.where((change <= least + 1e-6)[..., None], jnp.minimum(error, 0), error)
        return jnp.maximum(levels * error, (levels - 1) * error).mean()

    @jax.jit
    def step(weights: Any, state: Any, *batch: Any) -> Any:
        updates, state = optimiser.update(jax.grad(loss)(weights, *batch), state, weights)
        return optax.apply_updates(weights, updates), state

    weights: Any = _starting_weights(len(examples.names), random)
    state = optimiser.init(weights)
    # A row's weight is its chance of being drawn. Each network draws its own.
    running = np.cumsum(examples.weight, dtype=float)
    pool = np.searchsorted(running, np.linspace(0, running[-1], 4 * len(running), endpoint=False))
    noise = _jitter(examples.names, random)
    for _ in range(steps):
        rows = pool[random.integers(len(pool), size=(NETWORKS, BATCH))]
        x = examples.x[rows].astype(np.float32) + noise[random.integers(len(noise) - BATCH) :][:BATCH]
        weights, state = step(weights, state, x, examples.ahead[rows], examples.change[rows], examples.least[rows])
    return {name: np.asarray(values, dtype=np.float16) for name, values in weights.items()}


def _jitter(names: tuple[str, ...], random: np.random.Generator) -> NDArray[np.float32]:
    """Return noise to add to the inputs. There are only so many waves, and their exact settings would name each."""
    noisy = np.array([not _EXACT.match(name) for name in names])
    return (random.normal(0, JITTER, (50_000, len(names))) * noisy).astype(np.float32)


def _starting_weights(inputs: int, random: np.random.Generator) -> dict[str, NDArray[np.float32]]:
    sizes = {"first": (inputs, LAYERS[0]), "second": LAYERS, "last": (LAYERS[1], network.SHAPE)}
    weights = {name: random.normal(0, size[0] ** -0.5, (NETWORKS, *size)) for name, size in sizes.items()}
    weights |= {f"{name}_bias": np.zeros((NETWORKS, 1, size[1])) for name, size in sizes.items()}
    weights["last"] *= 0.1
    weights["direct"] = np.zeros((NETWORKS, inputs, network.SHAPE))
    return {name: values.astype(np.float32) for name, values in weights.items()}
