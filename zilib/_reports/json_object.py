"""A report for programs: the object that `--json` prints."""

import dataclasses
from collections.abc import Sequence
from typing import Any

import pandas as pd

from zilib._monitoring.saving.saved_chart import OWN_FIELDS
from zilib._reports import details
from zilib._reports.charts import Cusum
from zilib._reports.stage import MORE_FREQUENT, Stage
from zilib._text import finite


def json_object(stages: Sequence[Stage]) -> dict[str, Any]:
    objects = list(map(_of_stage, stages))
    if len(objects) == 1:
        return objects[0]
    whole = {key: [v for o in objects for v in o[key]] for key in ("signals", "signal_labels")}
    if any(each["kind"] == "cusum" for each in objects):
        whole["run_starts"] = [row for o in objects for row in o.get("run_starts") or o["signals"]]
    return objects[-1] | whole | {"stages": objects}


def _of_stage(stage: Stage) -> dict[str, Any]:
    saved, data = stage.chart.document(), stage.data
    fit = saved["fit"] or {}
    design = (*OWN_FIELDS[saved["kind"]], "rule", "arl0", "confidence", "promise", "kind")
    return {
        **(saved["process"] or dict.fromkeys(["family", "phi"])),
        **{key: fit.get(key) for key in ("method", "loglik", "m", "intervals", "checks")},
        **{key: saved[key] for key in (*design, "arl_interval", "exposure", "size_column")},
        "sizes_vary": stage.size_name is not None,
        **finite(_of_its_kind(stage)),
        "column": data.counts.name,
        "label_column": None if data.labels is None else data.labels.name,
        "period": data.period,
        "rows": len(data.counts),
        "signals": stage.signals,
        "signal_labels": stage.points.loc[stage.signals, "label"].tolist(),
        "phase1_signals": stage.signals_in("I"),
        "missing": stage.gaps.tolist(),
        "notes": [*details.notes(stage), *data.notes, *details.unused_rows(stage)],
        "warnings": [dataclasses.asdict(notice) for notice in stage.warnings],
    }


def _of_its_kind(stage: Stage) -> dict[str, Any]:
    if not stage.promises:  # it may stand among CUSUMs, whose keys a program will look for
        summed = ["h", "odds", "delta", "arl", "delay", "shewhart", "statistic", "run_starts"]
        return dict.fromkeys([*summed, "rules", "frequency_delay"])
    if isinstance(chart := stage.chart, Cusum):
        began = stage.points.loc[stage.signals, "began"]
        return dict.fromkeys(["lcl", "ucl", "L", "rules"]) | {
            "arl": chart.scheme.arl(),
            "arl_at_sizes": stage.running.arl(),
            "delay": chart.scheme.arl(chart.scheme.change),
            "shewhart": stage.race,
            "statistic": stage.statistic,
            "run_starts": [None if pd.isna(row) else int(row) for row in began],
        }
    rules = None
    if stage.designed_here:
        rules = stage.compared.astype(object).where(stage.compared.notna(), None).to_dict("index")
    return {"rules": rules, "frequency_delay": chart.scheme.arl(MORE_FREQUENT)}
