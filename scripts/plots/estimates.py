"""Means, ratios and fits, each with its 95 % confidence interval."""

from __future__ import annotations

import math
import statistics
import warnings
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np  # type: ignore[import-not-found, unused-ignore]
from scipy import optimize, special

RESAMPLES, BATCHES = 2000, 20
LEAST_FOR_INTERVAL = 3
LEAST_FOR_GROWTH = 6


class Estimate(NamedTuple):
    """`low` and `high` are NaN where the sample is too small for an interval."""

    value: float
    low: float = math.nan
    high: float = math.nan

    def show(self, digits: int = 2) -> str:
        if math.isnan(self.value):
            return "-"
        interval = ""
        if self.low < self.high:
            interval = f" ({self.low:.{digits}f} to {self.high:.{digits}f})"
        return f"{self.value:.{digits}f}{interval}"


def student(degrees: int) -> float:
    """How many standard errors a 95 % interval reaches."""
    return float(special.stdtrit(degrees, 0.975))


def mean_length(lengths: Sequence[float]) -> Estimate:
    """Student's interval."""
    mean = statistics.fmean(lengths) if lengths else math.nan
    if len(lengths) < LEAST_FOR_INTERVAL:
        return Estimate(mean)
    reach = float(student(len(lengths) - 1) * np.std(lengths, ddof=1) / math.sqrt(len(lengths)))
    return Estimate(mean, mean - reach, mean + reach)


def ratio_of_totals(above: Sequence[float], below: Sequence[float]) -> Estimate:
    """A percentile bootstrap over pairs, since times are far from normal."""
    if sum(below) <= 0:
        return Estimate(math.nan)
    value = sum(above) / sum(below)
    if len(above) < LEAST_FOR_INTERVAL:
        return Estimate(value)
    random = np.random.default_rng(0)
    # Sorted, so that the same pairs get the same interval in every table and figure.
    tops, bottoms = np.array(sorted(zip(above, below))).T
    shape = RESAMPLES // BATCHES, len(tops)
    picks = (random.integers(len(tops), size=shape) for _ in range(BATCHES))
    ratios = [tops[pick].sum(1) / np.maximum(bottoms[pick].sum(1), 1e-9) for pick in picks]
    low, high = np.percentile(ratios, [2.5, 97.5])
    return Estimate(value, float(low), float(high))


def mean_time(seconds: Sequence[float]) -> Estimate:
    return ratio_of_totals(seconds, [1.0] * len(seconds))


def difference(one: Estimate, other: Estimate) -> Estimate:
    """Of two independent estimates."""
    value = one.value - other.value
    below = math.hypot(one.value - one.low, other.high - other.value)
    above = math.hypot(one.high - one.value, other.value - other.low)
    return Estimate(value, value - below, value + above)


def reweighted(
    thresholds: Sequence[float],
    mix: dict[int, float],
    above: Sequence[float],
    below: Sequence[float] | None = None,
) -> Estimate:
    """The mean of `above` if thresholds had the shares in `mix`; with `below`, the ratio of two.

    A line through log time carries the sample's total over to the other thresholds. The bootstrap
    fits it anew each time, but cannot tell if the line bends beyond the sample.
    """
    if len(thresholds) < LEAST_FOR_GROWTH or len(set(thresholds)) < LEAST_FOR_INTERVAL:
        return Estimate(math.nan)
    x = np.array(thresholds, dtype=float)
    levels, shares = np.array(list(mix), dtype=float), np.array(list(mix.values()))
    series = [np.array(times) for times in (above, below) if times is not None]

    def estimate(pick: Any) -> float:
        centre = x[pick].mean()
        offsets = x[pick] - centre
        means = []
        for times in series:
            slope = (offsets * np.log(times[pick])).sum() / max((offsets**2).sum(), 1e-9)
            scale = times[pick].sum() / np.exp(slope * offsets).sum()
            means.append(scale * (shares * np.exp(slope * (levels - centre))).sum())
        return float(means[0] if below is None else means[0] / means[1])

    random = np.random.default_rng(0)
    resampled = [estimate(random.integers(len(x), size=len(x))) for _ in range(RESAMPLES // 2)]
    low, high = np.percentile(resampled, [2.5, 97.5])
    return Estimate(estimate(np.arange(len(x))), float(low), float(high))


class Timing(NamedTuple):
    threshold: int
    seconds: float
    finished: bool


def growth_factor(timings: Sequence[Timing]) -> Estimate:
    """The factor in time for each letter of threshold: a line through log time, with normal errors.

    A run that was cut off counts as lasting at least that long (a Tobit model); leaving it out
    would flatten the line. In the parameters (intercept, slope, 1) / sigma the log-likelihood is
    concave, so Newton's method finds its maximum.
    """
    timings = [timing for timing in timings if timing.seconds > 0]
    done = np.array([timing.finished for timing in timings], dtype=bool)
    x = np.array([timing.threshold for timing in timings], dtype=float)
    if done.sum() < LEAST_FOR_GROWTH or len(set(x[done])) < 2:
        return Estimate(math.nan)
    x -= x.mean()
    y = np.log([timing.seconds for timing in timings])
    slope, intercept = np.polyfit(x, y, 1)
    sigma = float(np.std(y - intercept - slope * x))
    if sigma < 1e-9:
        return Estimate(math.exp(slope))
    theta = np.array([intercept, slope, 1.0]) / sigma
    rows = np.column_stack([-np.ones(len(x)), -x, y])
    for _ in range(100):
        z = rows @ theta
        hazard = np.exp(-z * z / 2 - special.log_ndtr(-z)) / math.sqrt(2 * math.pi)
        gradient = -rows.T @ np.where(done, z, hazard)
        gradient[2] += done.sum() / theta[2]
        information = (rows.T * np.where(done, 1.0, hazard * (hazard - z))) @ rows
        information[2, 2] += done.sum() / theta[2] ** 2
        covariance = np.linalg.pinv(information)
        step = covariance @ gradient
        if gradient @ step < 1e-10:
            slope = theta[1] / theta[2]
            direction = np.array([0.0, 1.0, -slope]) / theta[2]
            error = math.sqrt(direction @ covariance @ direction)
            reach = student(done.sum() - 2) * error
            return Estimate(math.exp(slope), math.exp(slope - reach), math.exp(slope + reach))
        theta += step * min(1.0, 0.5 * theta[2] / max(-step[2], 1e-300))
    return Estimate(math.nan)


class Point(NamedTuple):
    """One mark of a figure, with the size of its sample."""

    x: float
    estimate: Estimate
    finished: int
    cut_off: int


def power_law(n: Any, a: float, c: float) -> Any:
    return a * n**c


def shifted_power_law(n: Any, a: float, b: float, c: float, d: float) -> Any:
    return a * np.maximum(n + b, 1e-9) ** c + d


def spreads(points: list[Point], weighted: bool) -> list[float]:
    """Thresholds spread about alike at all sizes, so a mean weighs as much as its sample."""
    return [1 / math.sqrt(point.finished) if weighted else 1.0 for point in points]


def usable(points: list[Point]) -> list[Point]:
    return [point for point in points if not point.cut_off and point.estimate.value > 0]


def fit(
    curve: Callable[..., Any], start: list[float], points: list[Point], weighted: bool = True
) -> list[Estimate]:
    """Levenberg-Marquardt through the sizes with no run cut off. Empty if there is no fit."""
    points = usable(points)
    if len(points) <= len(start):
        return []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            values, covariance = optimize.curve_fit(
                curve,
                np.array([point.x for point in points], dtype=float),
                [point.estimate.value for point in points],
                start,
                sigma=spreads(points, weighted),
                maxfev=20000,
            )
        except RuntimeError:
            return []
        reaches = student(len(points) - len(start)) * np.sqrt(np.diag(covariance))
    return [
        Estimate(float(value), float(value - reach), float(value + reach))
        for value, reach in zip(values, reaches)
    ]


class ShiftedFit:
    """a (n + b)^c + d through points that have intervals, and its value at any size."""

    def __init__(self, parameters: list[Estimate], points: list[Point], weighted: bool):
        self.parameters = parameters
        self.values = [parameter.value for parameter in parameters]
        points = usable(points)
        weights = 1 / np.array(spreads(points, weighted))
        slopes = np.array([self.gradient(point.x) for point in points])
        reaches = np.array([point.estimate.high - point.estimate.value for point in points])
        # Column i: how the parameters move if mean i moves to the end of its interval.
        self.shifts = np.linalg.pinv(slopes * weights[:, None]) * weights * reaches

    def gradient(self, n: float) -> Any:
        a, b, c, _ = self.values
        base = np.maximum(n + b, 1e-9)
        return np.array([base**c, a * c * base ** (c - 1), a * base**c * np.log(base), 1])

    def at(self, n: float) -> Estimate:
        """The interval is the noise of the means, carried through the fit to first order."""
        value = float(shifted_power_law(n, *self.values))
        reach = float(np.linalg.norm(self.gradient(n) @ self.shifts))
        return Estimate(value, value - reach, value + reach)
