"""How far the paper's simulation could stray from an exact result."""

import math
from functools import cached_property

import numpy as np

from zilib._core.run_lengths.result import RunLength
from zilib.paper._published import PAPER_RUNS

MAX_Z = 4.0
REPEATS = 20_000
LEAST_CHANCE = 0.001


class Comparison:
    """A printed ARL and SDRL beside an exact result.

    `errors` are the standard errors of the paper's ARL and, by the delta method, of its SDRL. `z`
    has the differences beyond rounding, in those units.
    """

    def __init__(self, printed: tuple[float, float], result: RunLength) -> None:
        self.printed, self.result, mix = printed, result, result._mixture
        self.exact = np.array([result.arl, result.sdrl])
        influence = (2 * mix.arls**2 - mix.arls - 2 * mix.arl * mix.arls) / (2 * mix.sdrl)
        spread = math.sqrt(mix.weight @ (influence - mix.weight @ influence) ** 2)
        self.errors = np.array([mix.sdarl, spread]) / math.sqrt(PAPER_RUNS)
        # Half the last printed digit; a whole one for Case K, which has no other error.
        self.rounding = 0.01 if result.m is None else 0.005
        difference = printed - self.exact
        beyond = np.sign(difference) * np.maximum(np.abs(difference) - self.rounding, 0)
        with np.errstate(divide="ignore", invalid="ignore"):
            self.z = np.where(beyond == 0, 0.0, beyond / self.errors)
        self.close = [bool(abs(z) <= MAX_Z) for z in self.z]
        self.agrees = all(self.close)

    @cached_property
    def chance(self) -> float:
        """How often a repeat of the paper's simulation lands as far out as the printed pair.

        Standard errors mislead when a few rare charts carry the mean; this does not.
        """
        mix = self.result._mixture
        shares = np.random.default_rng(0).multinomial(PAPER_RUNS, mix.weight, REPEATS) / PAPER_RUNS
        arl = shares @ mix.arls
        repeats = np.array([arl, np.sqrt(shares @ (2 * mix.arls**2 - mix.arls) - arl**2)])
        printed = np.array(self.printed)[:, None]
        below = np.mean(repeats <= printed + self.rounding, axis=1)
        above = np.mean(repeats >= printed - self.rounding, axis=1)
        return float(min(below.min(), above.min()))

    def one_slip(self) -> str | None:
        """The mended figure, if one of the pair is right and one typing slip explains the other."""
        if sum(self.close) != 1:
            return None
        wrong = self.close.index(False)
        exact, allowed = self.exact[wrong], MAX_Z * self.errors[wrong] + self.rounding
        if allowed > 0.03 * exact:
            return None  # so wide a margin would let a changed digit explain anything
        text = f"{self.printed[wrong]:.2f}"
        digits = [i for i, character in enumerate(text) if character != "."]
        changed = [text[:i] + digit + text[i + 1 :] for i in digits for digit in "0123456789"]
        swapped = [
            text[:i] + text[i + 1] + text[i] + text[i + 2 :] for i in digits if i + 1 in digits
        ]
        best = min(changed + swapped, key=lambda candidate: abs(float(candidate) - exact))
        if abs(float(best) - exact) > allowed:
            return None
        return f"the {('ARL', 'SDRL')[wrong]} {text} fits if it is {best}"
