"""A chart's limits for rows of any size, and how often they signal."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from zilib._core.model.limits import Limits, arl_of, outside
from zilib._counts import Rows
from zilib._monitoring.change import Change
from zilib._monitoring.ensemble import Ensemble
from zilib._monitoring.scheme import Scheme
from zilib._types import Floats, Ints

# The alarm rate is averaged over this many quantiles of the sizes, if they take more values.
SIZES_FOR_ONE, SIZES_FOR_MANY = 2000, 24


@dataclass(frozen=True, eq=False)
class LimitScheme(Scheme):
    """`usual` holds for rows of the typical size. Other rows need `by_size`."""

    usual: Limits
    by_size: Callable[[Floats], tuple[Ints, Ints]] | None

    def limits(self, sizes: Floats) -> tuple[Ints, Ints]:
        lcl, ucl = (np.full(sizes.size, limit, dtype=np.int64) for limit in self.usual)
        if (other := np.abs(sizes - self.sizes.typical) > 0).any():  # NaN, a gap, is not another
            assert self.by_size is not None, "callers refuse such rows first, and name them"
            lcl[other], ucl[other] = self.by_size(sizes[other])
        return lcl, ucl

    def judge(self, rows: Rows) -> dict[str, Any]:
        lcl, ucl = self.limits(rows.sizes)
        return {"lcl": lcl, "ucl": ucl, "signal": outside(lcl, ucl, rows.counts.to_numpy())}

    def arls(self, truth: Ensemble | Change) -> Floats:
        many = isinstance(truth, Ensemble) and truth.weight.size > 1
        sizes, shares = self.sizes.thinned(SIZES_FOR_MANY if many else SIZES_FOR_ONE)
        if self.by_size is None:
            sizes, shares = np.array([self.sizes.typical]), np.ones(1)
        members = truth if isinstance(truth, Ensemble) else truth.applied(self.process, sizes)
        return arl_of(shares @ members.alarm(*self.limits(sizes), sizes))
