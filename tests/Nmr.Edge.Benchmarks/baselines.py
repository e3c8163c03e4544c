"""What the benchmarks are compared with: SciPy, NumPy and PyWavelets on one thread, with every advantage.

    baselines.py CASE...

Prints one JSON object with the microseconds that a call of each case takes, in the best of several rounds. The fit gets an analytic
Jacobian and a start near its answer, the inversion gets its matrices ready-made, and the wavelet filter is told the noise.
"""

import json
import os
import sys
import timeit
from collections.abc import Callable
from functools import partial

# OpenBLAS reads this as it loads.
os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np  # noqa: E402
import pywt  # noqa: E402
from scipy import linalg, optimize  # noqa: E402

Work = Callable[[], object]
chance = np.random.default_rng(2009)


def two_exponentials(count: int) -> Work:
    """MINPACK's Levenberg-Marquardt with its covariance. Each pair of decays serves both the residuals and their Jacobian."""
    times = np.linspace(0.6 / count, 0.6, count)
    signal = np.array([0.32, 0.70]) @ np.exp(np.outer([-1 / 0.033, -1 / 0.119], times)) + chance.normal(0, 0.003, count)
    columns, backwards = np.empty((4, count)), -times

    def misfit(guess: np.ndarray) -> np.ndarray:
        np.exp(guess[2:, None] * backwards, out=columns[:2])
        return guess[:2] @ columns[:2] - signal

    def slopes(guess: np.ndarray) -> np.ndarray:
        # MINPACK asks for this only at the point whose residuals it has just had.
        np.multiply(columns[:2], guess[:2, None] * backwards, out=columns[2:])
        return columns

    start = np.array([0.5, 0.5, 30.0, 5.0])
    work = partial(optimize.leastsq, misfit, start, Dfun=slopes, col_deriv=True, full_output=True)
    assert np.allclose(1 / work()[0][2:], [0.033, 0.119], rtol=0.1)
    return work


def inversion(count: int, weights: list[float], decompose: bool) -> Work:
    """Lawson and Hanson's solver on the kernel's significant singular vectors, with Tikhonov's rows below them."""
    grid = np.geomspace(1e-4, 10, 100)
    times = np.linspace(2 / count, 2, count)
    peaks = np.exp(-0.5 * (np.log10(grid / [[0.01], [0.2]]) / 0.15) ** 2).sum(axis=0)
    signal = np.exp(np.outer(times, -1 / grid)) @ peaks / peaks.sum() + chance.normal(0, 0.005, count)

    def prepare() -> tuple[np.ndarray, list[np.ndarray]]:
        left, values, right = linalg.svd(np.exp(np.outer(-1 / grid, times)).T, full_matrices=False, overwrite_a=True, check_finite=False)
        rank = np.count_nonzero(values > values[0] / 1e6)
        small = right[:rank] * values[:rank, None]
        return np.ascontiguousarray(left.T[:rank]), [np.concatenate([small, np.identity(grid.size) * weight**0.5]) for weight in weights]

    ready = prepare()

    def invert() -> object:
        projector, systems = prepare() if decompose else ready
        wanted = np.zeros(len(systems[0]))
        np.dot(projector, signal, out=wanted[: len(projector)])
        return [optimize.nnls(system, wanted) for system in systems]

    return invert


def wavelet_filter(count: int) -> Work:
    """Seven undecimated levels of symlet 4, with a hard threshold of 3.2 times the noise."""
    shifts = np.linspace(12.5, -3.1, count)
    spectrum = (1 / (1 + ((shifts - [[2.0], [3.0], [3.2], [3.9]]) / 0.02) ** 2)).sum(axis=0) + chance.normal(0, 0.02, count)
    symlet = pywt.Wavelet("sym4")

    def clean() -> object:
        bands = pywt.swt(spectrum, symlet, level=7, trim_approx=True)
        for band in bands[1:]:
            band *= np.abs(band) >= 3.2 * 0.02
        return pywt.iswt(bands, symlet)

    return clean


def projection_chain(variables: int) -> Work:
    """Fifteen links among 36 samples. Each link is one matrix-vector product, taken off the columns' remaining lengths."""
    samples = chance.standard_normal((36, variables))
    samples -= samples.mean(axis=0)
    lengths = np.einsum("ij,ij->j", samples, samples)
    axes, along = np.empty((14, 36)), np.empty(variables)

    def grow() -> object:
        remaining, links = lengths.copy(), [0]
        for known in range(14):
            column = samples[:, links[known]]
            axes[known] = column - (axes[:known] @ column) @ axes[:known]
            axes[known] /= np.sqrt(axes[known] @ axes[known])
            np.dot(axes[known], samples, out=along)
            remaining -= np.square(along, out=along)
            links.append(remaining.argmax())
        return links

    return grow


def case(name: str) -> Work:
    """A name that ends in -10x is ten times the usual size."""
    scale = 10 if name.endswith("-10x") else 1
    match name.removesuffix("-10x").split("-"):
        case ["fit", count]:
            return two_exponentials(int(count))
        case ["ilt", "auto"]:
            return inversion(10_000 * scale, list(np.geomspace(1e-4, 100, 20)), decompose=False)
        case ["ilt", "fixed" | "cold" as kind]:
            return inversion(10_000 * scale, [0.1], decompose=kind == "cold")
        case ["denoise"]:
            return wavelet_filter(2048 * scale)
        case ["spa", "chain"]:
            return projection_chain(56_083 * scale)
    sys.exit(f"There is no case {name}.")


def best_microseconds(work: Work) -> float:
    calls = max(1, round(0.1 / timeit.timeit(work, number=1)))
    return round(min(timeit.repeat(work, number=calls, repeat=7)) / calls * 1e6, 1)


if __name__ == "__main__":
    print(json.dumps({name: best_microseconds(case(name)) for name in sys.argv[1:]}))
