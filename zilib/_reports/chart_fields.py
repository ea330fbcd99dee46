"""From a design's facts to the fields of a chart, its words included."""

from typing import Any

from zilib._core.engines.window import TooLargeError
from zilib._core.model.process import Process, checked_process
from zilib._monitoring.aim import Aim, CusumAim
from zilib._monitoring.cusum import cusum_design
from zilib._monitoring.cusum.cusum_design import CusumDesign
from zilib._monitoring.fitting.fit import Baseline
from zilib._monitoring.saving.saved_chart import ZERO_BASELINE
from zilib._monitoring.shewhart import shewhart_design
from zilib._monitoring.shewhart.shewhart_design import ShewhartDesign
from zilib._monitoring.sizes import RowSizes
from zilib._reports import notices
from zilib._reports.fit_result import fit_of

Fields = dict[str, Any]


def known_fields(process: Process, aim: Aim, sizes: RowSizes | None = None) -> Fields:
    """`sizes` are those of the rows to be judged. The chart is designed for their typical one."""
    sizes = sizes or RowSizes.one(checked_process("process", process).sample_size)
    usual = RowSizes.of(sizes.name, sizes.typical)
    if isinstance(aim, CusumAim):
        return _fields(cusum_design.from_known(process, usual, aim)) | {"overdispersed": None}
    return _fields(shewhart_design.from_known(process, usual, aim, sizes.varies))


def fitted_fields(baseline: Baseline, aim: Aim, sizes_vary: bool = False) -> Fields:
    if isinstance(aim, CusumAim):
        return _fields(cusum_design.from_baseline(baseline, aim)) | baseline.names
    try:
        return _fields(shewhart_design.from_baseline(baseline, aim, sizes_vary)) | baseline.names
    except TooLargeError as error:
        raise TooLargeError(f"{error} {notices.largest_count(baseline.rows)}") from None


def zero_fields(baseline: Baseline, aim: Aim) -> Fields:
    sizes = RowSizes.of(baseline.rows.size_name, baseline.rows.sizes)
    fields = notices.ZERO_BASELINE | baseline.names | {"lcl": 0, "ucl": 0, "L": None}
    fields |= {"fit": None, "rule": ZERO_BASELINE, "arl0": aim.arl0, "confidence": aim.confidence}
    return fields | {"process": None, "n": sizes.n, "exposure": sizes.exposure}


def _fields(design: ShewhartDesign | CusumDesign) -> Fields:
    scheme, aim, fit = design.scheme, design.aim, design.model and fit_of(design.model)
    if isinstance(design, CusumDesign):
        fields = notices.of_cusum(design) | vars(design.scheme.change) | {"h": design.scheme.h}
    else:
        fields, width = notices.of_shewhart(design), design.choice.width
        fields |= design.scheme.usual._asdict() | {"by_size": design.scheme.by_size}
        fields["L"] = width and width.L
    fields |= {name: getattr(aim, name) for name in ("rule", "arl0", "confidence", "overdispersed")}
    fields |= {"process": scheme.process, "exposure": scheme.sizes.exposure}
    return fields | {"fit": fit, "arl_interval": design.interval}
