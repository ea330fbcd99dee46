"""What a chart of any kind does, in numbers: it judges rows, and it has a run length."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from zilib._core.model.process import Process
from zilib._counts import Rows
from zilib._monitoring.change import Change
from zilib._monitoring.ensemble import Ensemble
from zilib._monitoring.sizes import RowSizes
from zilib._types import Floats


@dataclass(frozen=True, eq=False)
class Scheme(ABC):
    """A run length is for rows whose sizes are drawn at random from `sizes`."""

    process: Process
    sizes: RowSizes
    _arls: dict[Process | Change, float] = field(default_factory=dict, init=False, repr=False)

    def arl(self, truth: Process | Change | None = None) -> float:
        """If counts follow a process, by default the chart's own, or follow it after a change."""
        if (truth := truth or self.process) not in self._arls:
            members = truth if isinstance(truth, Change) else Ensemble.of(truth)
            self._arls[truth] = self.arls(members).item()
        return self._arls[truth]

    @abstractmethod
    def arls(self, truth: Ensemble | Change) -> Floats: ...

    @abstractmethod
    def judge(self, rows: Rows) -> dict[str, Any]:
        """The columns that it gives these rows, with `signal` last."""

    def at_sizes(self, sizes: Floats) -> Self:
        """The same chart, running on rows of these sizes."""
        found = RowSizes.of(self.sizes.name, sizes)
        return replace(self, sizes=replace(found, typical=self.sizes.typical))

    def expected(self, sizes: Floats) -> Floats:
        return (1 - self.process.phi) * self.process.theta * sizes

    def typical_row(self, change: Change) -> tuple[float, float]:
        """The chance that its count is positive, and its mean count, after a change."""
        size = np.array([self.sizes.typical])
        after = change.applied(self.process, size)
        return after.alarm(0, 0 * size, size).item(), ((1 - after.phi) * after.theta * size).item()
