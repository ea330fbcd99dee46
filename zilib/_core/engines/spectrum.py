"""The Fourier transform of the lattice distribution, at the frequencies where it is not zero.

The transform of a sum of m counts' increments is the m-th power of one's. It is taken on a torus
of `rows` totals by `width` clumpings. The book's chapter exact-method derives it.
"""

import math

import numpy as np
from scipy import fft

from zilib._core.engines.window import CountIncrement, require_size
from zilib._core.model.special import BLOCK, blocks
from zilib._types import Bools, Complexes, Floats, Ints

MAX_SCAN = 30_000_000
MAX_PRODUCTS = 6_000_000_000
MAX_COEFFICIENTS = 15_000_000


class Spectrum:
    """Finds the live frequencies at once; `row_coefficients` does the heavy work."""

    def __init__(self, increment: CountIncrement, rows: int, width: int) -> None:
        self.increment, self.rows, self.width = increment, rows, width
        # Where 1 - |one increment's transform|² exceeds this, the m-th power is negligible.
        self.dead = -math.expm1(2 * math.log(increment.neglect / 10) / increment.m)
        self.row_frequencies, self.column_frequencies = self._live_frequencies()
        columns = self.column_frequencies.size
        stored = max(rows * columns, self.row_frequencies.size * increment.total.size)
        require_size("Fourier coefficients", stored, MAX_COEFFICIENTS)
        self._require_products(self.row_frequencies.size, columns)

    def _require_products(self, rows: int, columns: int) -> None:
        # A complex exponential costs about as much as 200 products inside a matrix product.
        work = self.increment.total.size * (rows * columns + 200 * (rows + columns))
        require_size("multiplications", work, MAX_PRODUCTS)

    def _live_frequencies(self) -> tuple[Ints, Ints]:
        """Rule out blocks of frequencies from the transform at their centres.

        sqrt(1 - |transform|²) changes by at most the standard deviation of the phase's change, so
        this discards nothing that matters.
        """
        increment = self.increment
        row_sd, column_sd = increment.sd(increment.total), increment.sd(increment.residual)
        # Finer blocks rule out more, and are affordable when the counts are small.
        slack = min(max(math.sqrt(row_sd * column_sd) / 60, math.sqrt(self.dead) / 6, 0.02), 0.07)
        row_of, row_angles, row_slack = _coarse(self.rows, self.rows, row_sd, slack)
        column_of, column_angles, column_slack = _coarse(
            self.width // 2 + 1, self.width, column_sd, slack
        )
        row_slack += math.pi / self.rows * row_sd  # the shear is rounded to a row
        reach = math.sqrt(self.dead) + math.hypot(row_slack, column_slack)
        require_size("trial frequencies", row_angles.size * column_angles.size, MAX_SCAN)
        self._require_products(row_angles.size, column_angles.size)
        require_size(
            "Fourier coefficients", column_angles.size * increment.total.size, MAX_COEFFICIENTS
        )
        across = np.outer(1j * increment.residual, column_angles)
        np.exp(across, out=across)
        across *= increment.probability[:, None]
        live: Bools = np.empty((row_angles.size, column_angles.size), dtype=bool)
        for block in blocks(row_angles.size, max(across.shape), 16 * BLOCK):
            transform = np.exp(1j * np.outer(row_angles[block], increment.total)) @ across
            live[block] = 1 - (transform.real**2 + transform.imag**2) <= reach**2
        rows, columns = np.asarray(live.any(axis=1)), np.asarray(live.any(axis=0))
        return np.flatnonzero(rows[row_of]), np.flatnonzero(columns[column_of])

    def row_coefficients(self) -> tuple[Ints, Complexes]:
        """The live clumping frequencies, and each one's coefficient for every total (mod `rows`).

        The distribution is conditional on a chart existing.
        """
        increment, rows, width = self.increment, self.rows, self.width
        frequencies = self.column_frequencies
        shear = np.rint(frequencies * (increment.slope * rows / width)).astype(np.int64)
        # Phases are reduced in whole numbers, and the transform is carried as its difference from
        # 1. Otherwise the m-th power would multiply the rounding error by m.
        row_turns = np.empty((self.row_frequencies.size, increment.total.size), dtype=complex)
        for b in blocks(*row_turns.shape):
            row_turns[b] = _turn_less_one(np.outer(self.row_frequencies[b], increment.total), rows)
        row_part = row_turns @ increment.probability
        row_turns += 1
        # Removing the all-zero sample takes its probability from every frequency, live or not.
        spectrum = np.full((frequencies.size, rows), 1 - 1 / increment.prob_chart, dtype=complex)
        live = np.zeros(frequencies.size, dtype=bool)
        for block in blocks(frequencies.size, max(row_turns.shape), BLOCK // 2):
            phase = np.outer(frequencies[block], increment.clumping % width) % width * rows
            phase -= np.outer(shear[block], increment.total) % rows * width
            less_one = (_turn_less_one(phase, rows * width) * increment.probability) @ row_turns.T
            less_one += row_part
            matters = -less_one.real * (2 + less_one.real) - less_one.imag**2 <= self.dead + 1e-12
            live[block] = matters.any(axis=1)
            power = (
                _power_less_one(less_one[matters], increment.m) + increment.prob_chart
            ) / increment.prob_chart
            column, row = np.nonzero(matters)
            spectrum[block][column, self.row_frequencies[row] - shear[block][column] % rows] = power
        if not live.all():
            spectrum = spectrum[live]
        return frequencies[live], fft.ifft(spectrum, axis=1, overwrite_x=True)


def _coarse(count: int, period: int, sd: float, slack: float) -> tuple[Ints, Floats, float]:
    """Group frequencies: each one's group, the groups' central angles, and the slack this costs."""
    unit = 2 * math.pi / period
    stride = min(int(2 * slack / (unit * sd)) + 1, count) if sd else count
    centres = np.arange(0, count, stride) + (stride - 1) / 2
    return np.arange(count) // stride, centres * unit, (stride - 1) / 2 * unit * sd


def _turn_less_one(numerator: Ints, period: int) -> Complexes:
    """exp(-2πi·numerator/period) - 1, to full relative accuracy."""
    half_angle = ((numerator + period // 2) % period - period // 2) * (math.pi / period)
    sine = np.sin(half_angle)
    result = np.empty(numerator.shape, dtype=complex)
    result.real, result.imag = -2 * sine * sine, -2 * sine * np.cos(half_angle)
    return result


def _power_less_one(z: Complexes, exponent: int) -> Complexes:
    """(1 + z)**exponent - 1 by repeated squaring, without rounding a small z against 1."""
    result, base = z.copy(), z + 1
    for bit in bin(exponent)[3:]:
        result *= result + 2
        if bit == "1":
            result *= base
            result += z
    return result
