"""A design in a statistician's words: its promise, its warnings and its notes."""

import math
from statistics import fmean
from typing import Any

import pandas as pd

from zilib._counts import Rows, place, places
from zilib._monitoring.chart_design import INTERVAL, ChartDesign
from zilib._monitoring.cusum.cusum_design import CusumDesign
from zilib._monitoring.fitting.fit import FittedModel
from zilib._monitoring.scheme import Scheme
from zilib._monitoring.shewhart.limit_scheme import LimitScheme
from zilib._monitoring.shewhart.shewhart_design import ShewhartDesign
from zilib._text import Notice, counted, rough, size_text

Account = dict[str, Any]  # a chart's promise, warnings and notes
VOID = "These counts are overdispersed, which voids the promise. Add --overdispersed to restore it."
ZERO_BASELINE: Account = {
    "promise": "Any positive count signals. No false-alarm rate is promised.",
    "warnings": (
        Notice(
            "zero-baseline",
            "Phase I has only zeros, so no model can be fitted and no false-alarm rate is "
            "promised. Design again once there are some positive counts.",
        ),
    ),
}


class Advice(str):
    """A note that asks something of whoever designs the chart, so the summary prints it too."""


def chance_text(expected: float) -> str:
    return f"{expected:,.0f}" if expected >= 10 else f"{expected:.2g}"


def size_range(values: Any) -> str:
    return " to ".join(dict.fromkeys(size_text(end) for end in (values.min(), values.max())))


def fit_warnings(model: FittedModel) -> tuple[Notice, ...]:
    """What the counts show. Which rule to use is for the chart's notes to say."""
    checks, process, sample = model.checks, model.process, model.sample
    messages = {
        "no-inflation": "There is no clear sign of extra zeros (phi = {phi:.3g}, p = "
        "{inflation_p:.2g}). The model includes the case with none, so this alone calls for no "
        "action.",
        "overdispersed": "The positive counts vary {dispersion:.2f} times as much as a {family} "
        "allows (p = {dispersion_p:.2g}), so false alarms will be more frequent than this fit "
        "says. Look for outbreaks, trends or mixed sources, and exclude those with a known cause. "
        "If the spread is real, allow for overdispersion.",
        "autocorrelated": "High counts tend to follow high counts (lag-1 autocorrelation "
        "{acf1:.2f}). False alarms will come in clusters, and their rate is less certain than "
        "stated. Look for a season or a trend; chart seasons apart, or count over longer periods.",
        "small-phase1": f"Phase I has only {sample.m:,} counts, {sample.positives:,} of them "
        "positive, so it pins the process down only loosely. The true false-alarm rate may be "
        "several times that at the fit, or a fraction of it. Design again when you have more.",
    }
    figures = vars(checks) | {"phi": process.phi, "family": process.family.upper()}
    found = (Notice(code, messages[code].format(**figures)) for code in model.failed)
    return (*found, *gap_warnings(model.gaps, model.rows))


def gap_warnings(gaps: "pd.Index[Any]", rows: Rows) -> list[Notice]:
    message = (
        f"There is no count{' or no size' * bool(pd.isna(rows.sizes).any())} at {places(gaps)}. A "
        "gap is left out, never read as zero, and cannot signal. If gaps stand for zeros, fill "
        "them in; if they hide high counts, false alarms will be more frequent than stated."
    )
    return [] if gaps.empty else [Notice("missing-values", message)]


def largest_count(rows: Rows) -> Advice:
    return Advice(
        f"The largest count is {rows.counts.max():,.0f}, at "
        f"{place(rows.counts, int(rows.counts.argmax()))}. If it is a slip, correct or exclude it."
    )


def of_shewhart(design: ShewhartDesign) -> Account:
    scheme, aim, model = design.scheme, design.aim, design.model
    (lcl, ucl), process = scheme.usual, scheme.process
    warnings = list(fit_warnings(model)) if model else []
    if ucl >= process.max_count:
        message = (
            f"The UCL is {ucl}, and no count can exceed n = {process.sample_size}, so "
            f"{'a row of that size' if scheme.sizes.varies else 'this chart'} can "
            f"{'signal only low counts' if lcl else 'never signal'}: it has no false alarms from "
            "high counts, and no true ones. Use larger samples, a lower target ARL or more data."
        )
        warnings.append(Notice("cannot-signal", message))
    if design.off_target:
        message = (
            f"Even if the process is exactly {process}, these limits have an ARL of only "
            f"{rough(scheme.arl())}, for a target of {aim.arl0:g}."
            + " Every zero signals, since the LCL is above 0." * (lcl > 0)
            + " Use probability limits (--rule predictive)." * (model is None)
        )
        warnings.append(Notice("off-target", message))
    notes = _why_predictive(design)
    if model:
        warnings += _of_phase1(design, model)
        notes += [largest_count(model.rows)] * design.has_wild_count
        if ucl == 0 or model.rows.counts.max() <= 1:
            why = "every event signals" if ucl == 0 else "no count in the baseline exceeds 1"
            text = f"A limit on single counts says little here, since {why}. To watch how often"
            notes.append(Advice(f"{text} events come, use --cusum."))
        notes += _better_rule(design, "overdispersed" in model.failed)
    allowance = "Allowing for overdispersion, " * (aim.overdispersed is not False)
    if allowance and not aim.allows_overdispersion:
        allowance += "which these limits do not, "
    promise = _limits_promise(design) + _own_arl(design, allowance)
    return {"promise": promise, "warnings": tuple(warnings), "notes": tuple(notes)}


def _limits_promise(design: ShewhartDesign) -> str:
    aim, width, model = design.aim, design.choice.width, design.model
    if model and aim.rule == "predictive":
        return (
            "If the counts are independent, this chart's false-alarm rate, averaged over the "
            f"processes that this Phase I leaves plausible, is at most one in {aim.arl0:g} points. "
            "Under the true process it may be higher, above all if few counts are positive. It "
            "watches for high counts only."
        )
    if model and aim.rule == "guaranteed":
        return f"{_guarantee(design)}. It watches for high counts only."
    if width is None:
        return _as_if_known(design, f"at least {aim.arl0:g}") + "."
    result = width.run_length
    far = width.rule == "closest" and not 0.5 < result.arl / aim.arl0 < 2
    caveat = f" (no usable L comes closer to the target of {aim.arl0:g})" * far
    if not (model and aim.rule == "adjusted"):
        return f"{_as_if_known(design, rough(result.arl))}{caveat}."
    low, high = map(rough, result.arl_quantile([0.1, 0.9]))
    rests_on_tail = ", which rests on very rare samples" * result.arl_depends_on_tail
    return (
        f"If everyone with {model.sample.m:,} independent counts of the fitted process shared L = "
        f"{width.L:.2f}, the mean over their charts would be {rough(result.arl)} points between "
        f"false alarms{caveat}{rests_on_tail}, and at least eight in ten would lie between {low} "
        f"and {high}. That mean is not this chart's own ARL."
    )


def _guarantee(design: ChartDesign) -> str:
    aim, family = design.aim, design.scheme.process.family.upper()
    return (
        f"With {100 * aim.confidence:g}% confidence, this chart averages at least {aim.arl0:g} "
        f"points between false alarms, if the {family} model holds and the counts are independent"
    )


def _as_if_known(design: ChartDesign, points: str) -> str:
    truth = "estimates have no error" if design.model else "given parameters hold"
    return (
        f"If the {truth} and the counts are independent, this chart averages {points} points "
        "between false alarms"
    )


def _own_arl(design: ChartDesign, allowance: str = "") -> str:
    if design.interval is None or math.isinf(design.interval[0]):
        return ""
    low, high = map(rough, design.interval)
    within = f"above {low}" if math.isinf(design.interval[1]) else f"between {low} and {high}"
    probability = f"{INTERVAL[1] - INTERVAL[0]:.0%} probability"
    return f" {allowance}Phase I puts this chart's own ARL {within}, with {probability}."


def _of_phase1(design: ChartDesign, model: FittedModel) -> list[Notice]:
    found = []
    if (signals := design.signals_in(model.rows)).size:
        message = (
            f"Phase I itself signals, at {places(signals)}; at the fit, chance alone would give "
            f"about {chance_text(model.sample.m / design.scheme.arl())} such points. A "
            "disturbance in Phase I is built into the chart, and hides real shifts. Exclude a "
            "point only if you know its cause, then design again."
        )
        found.append(Notice("phase1-signals", message))
    if model.overdispersed and design.aim.rule == "guaranteed" and design.has_few_events:
        message = (
            f"Phase I has only {counted(model.sample.positives, 'positive count')}, too few to "
            "show how widely counts vary. This guarantee rests mostly on its prior, and the limit "
            "may be far wider than needed. Design again when you have more."
        )
        found.append(Notice("few-events", message))
    return found


def _why_predictive(design: ShewhartDesign) -> list[str]:
    choice = design.choice
    if choice.rejected:
        (lcl, ucl), arl = choice.rejected
        why = f"limits of the form mean ± L·sd ({lcl} and {ucl}) have an ARL of only {rough(arl)}"
    elif choice.cause and design.model:
        why = {
            "sizes": "the sizes vary",
            "overdispersion": "it cannot allow for overdispersion",
            "too-large": "the exact engine cannot work it out for these counts",
        }[choice.cause]
    else:
        return []
    if not design.model:
        return [f"These are probability limits, because {why}."]
    fit = " Its fit is by maximum likelihood." * (choice.aim.method == "mle")
    return [f"The predictive rule was used in place of the adjusted rule, because {why}.{fit}"]


def _better_rule(design: ShewhartDesign, spread: bool) -> list[str]:
    aim, sizes = design.aim, design.scheme.sizes
    if better := design.better():
        fault = {
            "excess": f"expect about {chance_text(design.excess)} times the false alarms that "
            "the target allows",
            "short": "its ARL may well be under half the target",
            "wide": "its limits are wider than the target needs, so it will be slow to signal",
        }[better[0]]
        flag = " --overdispersed" * (better[1].aim.overdispersed != aim.overdispersed)
        size = f" at {sizes.name} = {size_text(sizes.typical)}" * sizes.varies
        return [
            f"The {aim.rule} rule is a poor choice for these counts: {fault}. Use --rule "
            f"predictive{flag}, whose limits are 0 and {better[1].limits.ucl}{size}."
        ]
    return [VOID] * (spread and aim.rule in ("guaranteed", "predictive"))


def of_cusum(design: CusumDesign) -> Account:
    aim, scheme, model = design.aim, design.scheme, design.model
    change, arl = scheme.change, rough(scheme.arl())
    sizes = ", for rows of the sizes that it was designed for" * bool(scheme.sizes.name)
    promise = f"{_as_if_known(design, arl)}{sizes}."
    if aim.rule == "guaranteed":
        promise = f"{_guarantee(design)}{sizes}."
        promise += f" At the estimates it averages {arl}."
        if change.odds < 1 and design.has_few_events:
            promise += " With so few positive counts, a chart for a fall may have less confidence."
    notes: list[str] = []
    if change.delta != aim.delta:
        notes.append(
            f"A delta of {aim.delta:g} would take p to 1 or beyond, so the chart is tuned "
            f"for {change.delta:.4g}, which takes it halfway there."
        )
    if (change.odds - 1) * (change.delta - 1) < 0:
        kind = "rarer but larger" if change.odds < 1 else "more frequent but smaller"
        text = (
            f"--odds and --delta point opposite ways: the chart watches for events that are {kind}."
        )
        notes.append(Advice(f"{text} For a plain rise or fall, put both above 1 or both below it."))
    if design.one_count_settles_it:
        notes.append(
            "Even with h next to 0, so that one count can signal, the ARL is far above the target. "
            "Either events are rarer than that, or the change is large enough for one count to "
            "settle it. In the second case, a delta nearer to 1 would notice smaller changes."
        )
    warnings = []
    if model:
        notes += [largest_count(model.rows)] * design.has_wild_count
        unbounded_ones = model.rows.counts.max() == 1 and model.rows.size_name != "n"
        if "overdispersed" in model.failed:
            notes.append(VOID)
        elif unbounded_ones and (larger := design.expected_above_one()) > 2:
            text = f"Every count is 0 or 1, where the chart expects about {larger:.0f} larger ones."
            notes.append(Advice(f"{text} If none can be larger, give --n 1, or its figures fail."))
        warnings = [warning for warning in fit_warnings(model) if warning.code != "autocorrelated"]
        warnings += _runs(design, model) + _of_phase1(design, model)
    return {"promise": promise + _own_arl(design), "warnings": (*warnings,), "notes": (*notes,)}


def _runs(design: CusumDesign, model: FittedModel) -> list[Notice]:
    if found := design.runs(model.rows):
        evidence = (
            f"their scores have an autocorrelation of {found[0]:.2f} at lag 1, and "
            f"{round(fmean(found), 2) + 0.0:.2f} on average up to lag {len(found)}"
        )
    elif "autocorrelated" in model.failed:
        evidence = f"their lag-1 autocorrelation is {model.checks.acf1:.2f}"
    else:
        return []
    message = (
        f"The counts come in runs: {evidence}. A CUSUM adds up runs, so it will take a season or a "
        "slow drift for a change, and raise many more false alarms than stated. Chart seasons "
        "apart, count over longer periods, or use the Shewhart chart, which is fooled far less."
    )
    return [Notice("autocorrelated", message)]


def of_edited(scheme: Scheme | None, of_fit: tuple[Notice, ...]) -> Account:
    """The limits stand as written. All that was said about the old ones goes."""
    message = "The limits or their design were changed after the chart was saved."
    promise = "These limits carry no promise, since the file was edited."
    if scheme:
        arl = rough(scheme.arl())
        promise += f" If the process is exactly {scheme.process}, their ARL is {arl}."
        if isinstance(scheme, LimitScheme) and scheme.sizes.name:
            message += f" They now apply only to rows of the chart's own {scheme.sizes.name}."
    return {"promise": promise, "warnings": (*of_fit, Notice("edited", message)), "notes": ()}


def sizes_differ(own: Scheme, now: Scheme, guaranteed: float | None, confidence: float) -> Notice:
    message = (
        f"These rows have {own.sizes.name} = {size_range(now.sizes.values)}, and the chart was "
        f"designed for {size_range(own.sizes.values)}. At these sizes its ARL for the same process "
        f"is {rough(now.arl())}, not {rough(own.arl())}"
    )
    if guaranteed:
        message += f", and {100 * confidence:g}% confidence holds only for {rough(guaranteed)}"
    return Notice("sizes-differ", f"{message}. Design again from rows of these sizes.")
