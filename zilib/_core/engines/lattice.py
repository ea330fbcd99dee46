"""The joint distribution of a Phase I sample's total and clumping, given a count above zero."""

import math
from functools import cached_property

import numpy as np
from scipy import fft

from zilib._core.engines.spectrum import Spectrum
from zilib._core.engines.window import CountIncrement, require_size
from zilib._core.model.estimators import Estimator
from zilib._core.model.process import Process
from zilib._core.model.special import blocks
from zilib._types import Complexes, Floats, Ints

MAX_SIDE = 2_000_000
MAX_TABLE = 30_000_000
MAX_LISTED = 5_000_000
NOISE = 1e-16
NEGLECT = 1e-17

Points = tuple[Floats, Floats, Floats]  # totals, clumpings and their probabilities


class FourierLattice:
    """Row i holds the total `total[i]` and the clumpings from `first[i]` to `last[i]`.

    The rows follow the trend of the clumping, so the window is a thin parallelogram. It is wrapped
    onto a torus, where only the mass outside it can overlap.
    """

    def __init__(self, process: Process, estimator: Estimator) -> None:
        increment = CountIncrement.of(process, estimator, NEGLECT)
        low, high = increment.bounds(increment.total)
        lowest, highest = increment.bounds(increment.residual)
        require_size("totals or clumpings", max(high - low, highest - lowest), MAX_SIDE)
        total = np.arange(max(math.floor(low), 1), math.ceil(high) + 1, dtype=float)
        self.width = fft.next_fast_len(math.ceil(highest - lowest) + 2, real=True)
        self._spectrum = Spectrum(increment, fft.next_fast_len(total.size), self.width)

        start = np.floor(lowest + increment.slope * total)
        least, most = estimator.clumping_range(total)
        first, last = np.maximum(start, least), np.minimum(start + self.width - 1, most)
        possible = first <= last
        self.total, self.first, self.last = total[possible], first[possible], last[possible]
        self._row = self.total.astype(np.int64) % self._spectrum.rows
        # With few live frequencies, summing the series on demand beats filling a table.
        cells, live = self.total.size * self.width, self._spectrum.column_frequencies.size
        self._use_series = self.width > 12 * live or (cells > MAX_TABLE and self.width > 3 * live)
        if self._use_series:
            require_size("Fourier coefficients", (self.width + total.size) * live, MAX_TABLE / 2)
        else:
            require_size("lattice points", cells, MAX_TABLE)

    def at_least(self, rows: slice, clumping: Floats) -> Floats:
        """P(the row's total, and a clumping of at least this), for clumpings in [first, last + 1].

        A running sum of a Fourier series is a straight line plus another Fourier series.
        """
        end, row = self.last[rows, None] + 1, self._row[rows]
        columns = np.hstack([clumping, end]).astype(np.int64) % self.width
        if self._use_series:
            coefficients, waves = self._series
            wave = np.empty(columns.shape)
            for b in blocks(row.size, columns.shape[1] * waves.shape[1]):
                wave[b] = np.einsum("rjb,rb->rj", waves[columns[b]], coefficients[row[b]])
        else:
            wave = self._wave_table[row[:, None], columns]
        level = self._coefficients[1][0, row].real / self.width
        return np.asarray(level[:, None] * (end - clumping) + (wave[:, :-1] - wave[:, -1:]))

    def points(self) -> Points:
        """Every lattice point in the window, less those far below the rounding noise."""
        require_size("lattice points", self.total.size * self.width, MAX_LISTED)
        clumping = self.first[:, None] + np.arange(self.width)
        table = self._inverted(np.ones(self._coefficients[0].size, dtype=complex))
        probability = table[self._row[:, None], clumping.astype(np.int64) % self.width]
        row, column = np.nonzero((clumping <= self.last[:, None]) & (np.abs(probability) > 1e-22))
        return self.total[row], clumping[row, column], probability[row, column]

    @cached_property
    def _coefficients(self) -> tuple[Ints, Complexes]:
        return self._spectrum.row_coefficients()

    @cached_property
    def _summing(self) -> Complexes:
        """The factor that turns each wave into its running sum."""
        turning = self._coefficients[0][1:]
        return np.concatenate([[0], -1 / np.expm1(2j * math.pi / self.width * turning)])

    @cached_property
    def _wave_table(self) -> Floats:
        return self._inverted(self._summing)

    def _inverted(self, factor: Complexes) -> Floats:
        frequencies, coefficients = self._coefficients
        table = np.empty((self._spectrum.rows, self.width))
        gapless = frequencies[-1] == frequencies.size - 1
        for block in blocks(len(table), self.width):
            half = (coefficients[:, block] * factor[:, None]).T
            if not gapless:
                half, live = np.zeros((len(half), frequencies[-1] + 1), dtype=complex), half
                half[:, frequencies] = live
            table[block] = fft.irfft(half, self.width, axis=1)
        return table

    @cached_property
    def _series(self) -> tuple[Floats, Floats]:
        """Coefficients by row and summed waves by column; their dot product is the wave's value."""
        frequencies, coefficients = self._coefficients
        width = self.width
        roots = np.exp(-2j * math.pi / width * np.arange(width))
        waves = roots[np.outer(np.arange(width), frequencies) % width]
        waves *= np.where(2 * frequencies == width, 1, 2) * np.conj(self._summing) / width
        return np.ascontiguousarray(coefficients.T).view(float), waves.view(float)


def direct_points(
    process: Process, estimator: Estimator, tail: float, budget: float
) -> Points | None:
    """Convolve count by count. Slow, but nothing is subtracted, so tiny probabilities are exact.

    None if that would take more than `budget` products.
    """
    if tail == 0 and math.isinf(estimator.distribution.n):
        return None
    increment = CountIncrement.of(process, estimator, min(tail * 1e-9, NEGLECT))
    totals, clumpings, probabilities = increment.total, increment.clumping, increment.probability
    rows, width = (math.ceil(increment.bounds(each)[1]) + 1 for each in (totals, clumpings))
    # Each pass also has a fixed cost, worth a few thousand cells.
    if rows * width > MAX_LISTED or increment.m * totals.size * (rows * width + 3000) > budget:
        return None
    if tail == 0 and probabilities.min() ** increment.m == 0:
        return None  # the rarest samples would underflow, and with no tail rule they count
    table = np.zeros((rows, width))
    table[0, 0] = 1
    fits = (totals < rows) & (clumpings < width)
    for _ in range(increment.m):
        previous, table = table, np.zeros((rows, width))
        for x, t, p in zip(totals[fits], clumpings[fits], probabilities[fits], strict=True):
            table[x:, t:] += p * previous[: rows - x, : width - t]
    table[0] = 0
    total, clumping = np.nonzero(table)
    probability = table[total, clumping] / increment.prob_chart
    return total.astype(float), clumping.astype(float), probability
