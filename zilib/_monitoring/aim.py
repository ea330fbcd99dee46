"""What a user asks of a chart."""

from dataclasses import dataclass, field
from typing import ClassVar

from scipy import special

from zilib import _defaults, _validate


@dataclass
class Aim:
    """None leaves the choice to the defaults."""

    rule: str | None = None
    arl0: float = _defaults.ARL0
    confidence: float = _defaults.CONFIDENCE
    method: str = "mle"
    overdispersed: bool | None = None

    RULES: ClassVar[tuple[str, ...]] = _defaults.CHART_RULES
    MARGIN: ClassVar[float] = 0.1  # in normal deviates

    def __post_init__(self) -> None:
        if self.rule != type(self).rule:
            _validate.one_of("rule", self.rule, self.RULES)
        self.arl0 = _validate.target_arl(self.arl0)
        self.confidence = _validate.confidence_level(self.confidence)
        _validate.one_of("method", self.method, _defaults.METHODS)
        if self.overdispersed is not type(self).overdispersed:
            self.overdispersed = _validate.flag("overdispersed", self.overdispersed)

    @property
    def allows_overdispersion(self) -> bool:
        return self.rule == "predictive" if self.overdispersed is None else self.overdispersed

    @property
    def weight(self) -> float:
        """The share of a posterior that must reach the target, for true coverage `confidence`."""
        return float(special.ndtr(special.ndtri(self.confidence) + self.MARGIN))


@dataclass
class CusumAim(Aim):
    rule: str = _defaults.CUSUM_RULES[0]
    method: str = field(default="mle", init=False)
    overdispersed: bool = False
    odds: float = _defaults.CUSUM_ODDS
    delta: float = _defaults.CUSUM_DELTA

    RULES = _defaults.CUSUM_RULES
    MARGIN = 0.2  # with less, upward charts from 100 counts fall short

    def __post_init__(self) -> None:
        super().__post_init__()
        self.odds = _validate.real("odds", self.odds, 1e-3, 1e3, "[]")
        self.delta = _validate.real("delta", self.delta, 1e-3, 1e3, "[]")
        if max(abs(self.odds - 1), abs(self.delta - 1)) < 1e-3:
            raise ValueError(
                "odds and delta are both 1, so there is no change for a CUSUM to watch for"
            )
