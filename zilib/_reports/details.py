"""A stage in a statistician's words: what `--details` prints, and the report folds away."""

import math
from collections.abc import Sequence

import pandas as pd

from zilib._counts import places
from zilib._defaults import CHART_RULES
from zilib._monitoring.change import Change
from zilib._monitoring.scheme import Scheme
from zilib._reports.charts import Cusum
from zilib._reports.fit_result import fit_lines
from zilib._reports.notices import chance_text, size_range
from zilib._reports.stage import MORE_FREQUENT, Stage
from zilib._text import counted, plain, rough, size_text

MAX_LISTED = 20
MOSTLY_POSITIVE = 0.9  # past this share, events can hardly come more often

Table = tuple[list[list[str]], str]  # rows of text, header first, and the words that explain them


def text(stage: Stage) -> str:
    parts = [[verdict(stage), stage.chart.headline, *_signal_lines(stage)]]
    parts += [[paragraph] for paragraph in paragraphs(stage)]
    parts.append([*stage.data.description(), *(f"  {line}" for line in unused_rows(stage))])
    parts += [fit_lines(stage.chart.fit)] if stage.chart.fit else []
    if compared := comparison(stage):
        parts.append([*aligned(compared[0]), compared[1]])
    return "\n\n".join("\n".join(lines) for lines in parts)


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    first, *others = (max(map(len, column)) for column in zip(*rows, strict=True))
    return ["  ".join([row[0].ljust(first), *map(str.rjust, row[1:], others)]) for row in rows]


def verdict(stage: Stage) -> str:
    later, watched = stage.phase == "II", int(stage.judged.sum())
    found = counted(len(stage.signals), "signal") if stage.signals else "No signal"
    found += f" in {counted(watched, 'monitored count' if later else 'Phase I count')}"
    if stage.promises:
        found += f"; chance alone would give about {chance_text(watched / stage.running.arl())}"
        found += " if the fit were exact" * bool(stage.chart.fit)
    return f"{found}." + " No rows follow Phase I." * (not later)


def _signal_lines(stage: Stage) -> list[str]:
    def named(row: object) -> str:
        return f"row {row}" + f" ({stage.label(row)})" * (stage.label(row) not in ("", str(row)))

    lines = []
    for row, point in stage.points.loc[stage.signals[:MAX_LISTED]].iterrows():
        if "statistic" in point:
            began = "before this file" if pd.isna(point["began"]) else f"at {named(point['began'])}"
            why = f"statistic {point['statistic']:.2f}; its run began {began}"
        else:
            limit = "ucl" if point["count"] > point["ucl"] else "lcl"
            why = "above the UCL" if limit == "ucl" else "below the LCL"
            if name := stage.size_name:
                why += f" of {point[limit]} for {name} = {size_text(point[name])}"
        lines.append(f"  {named(row)}: {point['count']}, {why}")
    rest = len(stage.signals) - MAX_LISTED
    return lines + [f"  and {rest:,} more; --table and --json list them all"] * (rest > 0)


def paragraphs(stage: Stage) -> list[str]:
    # A saved chart's warnings speak of the rows that it was designed from, not of this file's.
    saved = () if stage.designed_here else stage.chart.warnings
    warnings = [f"Warning{' from the design' * (w in saved)} {w}" for w in stage.warnings]
    return [stage.chart.promise, *notes(stage), *warnings]


def unused_rows(stage: Stage) -> list[str]:
    points = stage.points
    words = {"excluded": "Excluded from Phase I", "before": "Ahead of Phase I, and not monitored"}
    found = {phase: points.index[points["phase"] == phase] for phase in words}
    return [f"{words[phase]}: {places(rows)}." for phase, rows in found.items() if len(rows)]


def notes(stage: Stage) -> list[str]:
    """The chart's notes, and what this file adds to them."""
    chart, name, found = stage.chart, stage.size_name, list(stage.chart.notes)
    if isinstance(chart, Cusum):
        change = chart.scheme.change
        found.append(
            f"The chart is tuned for a change in which {_described(chart.scheme, change)}. It "
            f"finds that in {rough(chart.scheme.arl(change))} points on average. {_race(stage)}"
        )
        if stage.phase == "II":
            found.append(
                f"The statistic now stands at {stage.statistic:.4g}. To carry on with the next "
                f"rows, give zilib monitor {start_option(stage)}"
            )
    elif name and stage.promises:
        other = stage.points.dropna(subset=[name, "ucl"])
        other, kind = other[other[name] != chart.sizes.typical], ""
        if chart.L is not None:
            kind = " predictive" if chart.fit and chart.rule == "adjusted" else " probability"
        if len(other):
            found.append(
                f"Rows of another size ({name} = {size_range(other[name])}) have{kind} limits of "
                f"their own, with a UCL of {size_range(other['ucl'])}."
            )
        if name == "n" and (blind := other.index[other["ucl"] >= other[name]]).size:
            found.append(f"No count could signal at {places(blind)}, where the UCL is n itself.")
    return found


def start_option(stage: Stage) -> str:
    group = f"{plain(stage.data.group)}=" if stage.data.group else ""
    value = f"{group}{math.floor(stage.statistic * 1e6) / 1e6}"
    return f'--start "{value}"' if " " in value else f"--start {value}"


def _race(stage: Stage) -> str:
    if not (race := stage.race):
        return "A Shewhart chart cannot be used on these counts."
    if not race["matched_cusum_delay"]:
        return "A Shewhart chart with predictive limits cannot see it."
    return (
        f"A Shewhart chart with predictive limits has an ARL of {rough(race['arl'])}, and takes "
        f"{rough(race['delay'])}; a CUSUM with that same ARL takes "
        f"{rough(race['matched_cusum_delay'])}."
    )


def _described(scheme: Scheme, change: Change) -> str:
    before, after = (100 * scheme.typical_row(each)[0] for each in (Change(1, 1), change))
    share = f"the share of positive counts goes from {before:.3g}% to {after:.3g}%"
    parts = [share] if change.odds != 1 else []
    if change.delta != 1 and scheme.process.max_count > 1:
        parts.append(f"{scheme.process.theta_name} is multiplied by {change.delta:.4g}")
    return " and ".join(parts)


def comparison(stage: Stage) -> Table | None:
    """The rules side by side. A CUSUM has no table: its note races it at a matched ARL."""
    chart = stage.chart
    if isinstance(chart, Cusum) or not (stage.designed_here and stage.promises):
        return None
    (textbook,) = (name for name in stage.rivals if name not in CHART_RULES)
    rows = [["Rule", "LCL", "UCL", "ARL", "Delay", "Phase I signals", "Phase II signals"]]
    rows += [_row(stage, rule) for rule in (*CHART_RULES, textbook) if rule in stage.rivals]
    legend = (
        f"ARL: mean points to a false alarm if the process is exactly {chart.process}. Delay: mean "
        f"points to a signal after a shift to {stage.shifted}. A shorter delay is paid for with a "
        f"shorter ARL. The {textbook} has 3-sigma limits that ignore the extra zeros."
    )
    if any(warning.code == "overdispersed" for warning in chart.warnings):
        legend += " These counts are overdispersed, so every true ARL is lower than shown."
    if chart.fit and chart.overdispersed is None:
        legend += " Only the predictive limits allow for overdispersion."
    if stage.size_name:
        legend += f" The limits shown are for {stage.size_name} = {size_text(chart.sizes.typical)}."
    if refused := [rule for rule, rival in stage.rivals.items() if rival is None]:
        legend += f" The {' and the '.join(refused)} rule cannot be used on these counts."
    if chart.scheme.typical_row(Change(1, 1))[0] < MOSTLY_POSITIVE:
        legend += (
            f" If events come more often instead, so that {_described(chart.scheme, MORE_FREQUENT)}"
            f", the chosen chart's delay is {rough(chart.scheme.arl(MORE_FREQUENT))}."
        )
    return rows, legend


def _row(stage: Stage, rule: str) -> list[str]:
    name = f"{rule} (chosen)" if rule == stage.chart.rule else rule
    if (rival := stage.rivals[rule]) is None:
        return [name, *["-"] * 6]
    row, later = stage.compared.loc[[rule]].to_dict("records")[0], "-"
    if stage.phase == "II" and stage.judged.any():
        later = f"{rival.judge(stage.rows)['signal'][stage.judged].sum():,}"
    earlier = "-" if pd.isna(row["phase1_signals"]) else f"{row['phase1_signals']:,}"
    return [name, *map(str, rival.usual), rough(row["arl"]), rough(row["delay"]), earlier, later]
