"""A report in plain words, for someone who runs a ward or a line and is no statistician."""

import re
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

import pandas as pd

from zilib._monitoring.change import Change
from zilib._monitoring.chart_design import FEW_EVENTS
from zilib._monitoring.cusum.cusum_scheme import matched_delay
from zilib._monitoring.fitting.checks import LEAST_M, LEAST_POSITIVES
from zilib._monitoring.scheme import Scheme
from zilib._monitoring.shewhart.comparison import DELTA
from zilib._reports.charts import Cusum
from zilib._reports.details import start_option
from zilib._reports.notices import Advice, size_range
from zilib._reports.stage import MORE_FREQUENT, Stage
from zilib._text import counted, listed, plain, size_text

MAX_LISTED = 6
COMMON = 0.7  # once this share of counts is positive, their mean says more than the share does
UNITS = ("hour", "shift", "day", "week", "month", "quarter", "year", "lot", "batch", "sample")
LOOK = "Next: look for the cause of each signal."
KEEP = "Next: keep counting."
UNASKED = {"no-inflation", "reordered", "edited"}
VOIDING = {"overdispersed", "autocorrelated"}

Asks = list[tuple[str, str]]  # a warning's code, or "" for advice, and its words


def laid_out(parts: list[list[str]], asks: Asks, rules: Iterable[str], more: list[str]) -> str:
    """The program's own names come last, out of the reader's way."""
    names = [*(f"{rule} rule" for rule in rules), *(code for code, _ in asks if code)]
    known = f" ({', '.join(dict.fromkeys(names))})" * bool(names)
    parts += [[text for _, text in asks], [f"--details gives the statistics{known}.", *more]]
    return "\n\n".join("\n".join(lines) for lines in parts if lines)


class Summary:
    """Each method words one part, so that the terminal, the page and an overview can share them."""

    def __init__(self, stages: Sequence[Stage]) -> None:
        self.stages, self.stage = stages, stages[-1]
        self.chart, self.data = self.stage.chart, self.stage.data
        labels, name = self.data.labels, plain(self.data.counts.name, 40)
        heading = "" if labels is None else str(labels.name).lower()
        known = self.data.period_name or self.chart.period
        self.unit = known or (heading if heading in UNITS else "row")
        self.units = self.unit + ("es" if self.unit == "batch" else "s")
        self.what = name if name.lower().endswith("s") else f"'{name}'"  # it may be no noun
        if re.fullmatch(r"counts?|column \d+", name.lower()):
            self.what = "events"
        self._size_word = plain(self.chart.size_column or "units", 30)
        self.signals = [(stage, row) for stage in stages for row in stage.signals]
        self.judged = pd.concat([stage.rows.counts[stage.judged] for stage in stages])
        self.codes = [warning.code for warning in self.stage.warnings]
        self.rules = [self.chart.rule] if self.chart.fit and not self.chart.edited else []

    def __str__(self) -> str:
        answer = [self.headline(), *(f"  {line}" for line in self.signal_lines()), self.next_step()]
        more = []
        if self.stage.carries:
            more = [
                f"To continue the score with new counts: zilib monitor {start_option(self.stage)}"
            ]
        elif self.stage.phase == "I" and len(self.stages) == 1:
            more = ["--phase1 picks the baseline, and --save keeps the chart for zilib monitor."]
        elif self.signals and self.stage.has_baseline:
            more = [f"--rebase FIRST..LAST sets a new baseline. Give it typical {self.units} only."]
        return laid_out([answer, self.account()], self.asks, self.rules, more)

    def next_step(self) -> str:
        if self.signals:
            return LOOK
        if {"few-events", "cannot-signal"}.intersection(self.codes):
            return "Next: look into every event yourself, as this limit may be too high to help."
        if self.stage.shortened_arl:
            return f"Next: set a new baseline, since the {self.units} have changed in size."
        high = self.stage.signals_in("I")
        return f"Next: look into {listed(high, 3, self.name)}, in the baseline." if high else KEEP

    def count(self, number: float) -> str:
        return f"{number:,.0f} {self.unit if round(number) == 1 else self.units}"

    def wait(self, rows: float) -> str:
        """To two figures, and in years too if it is long."""
        if rows > 1e6:
            return f"over a million {self.units}"
        years = rows / self.data.periods_per_year if self.data.periods_per_year else 0
        long = f" ({years:,.0f} years)" * (years >= 5 and self.unit != "year")
        return self.count(max(float(f"{rows:.2g}"), 1)) + long

    def name(self, row: Any) -> str:
        label, labels = self.stage.label(row), self.data.labels
        if labels is None or not label:
            return f"row {row}"
        if label.isdecimal() and self.data.dates is None:
            return f"{plain(labels.name, 20)} {label}"
        return label if (labels == labels.loc[row]).sum() == 1 else f"{label} (row {row})"

    def _stretch(self, rows: "pd.Index[Any]") -> str:
        first, last = map(self.name, rows[[0, -1]])
        return f"the {self.count(len(rows))} from {first} to {last}" if len(rows) > 1 else first

    def _baseline(self, stage: Stage) -> str:
        return self._stretch(stage.rows.counts.index[stage.counted_in("I")])

    def headline(self) -> str:
        if self.judged.empty:
            return f"No signal, but no {self.unit} was judged: none after the baseline has a count."
        found = counted(len(self.signals), "signal") if self.signals else "No signal"
        one_limit = len(self.stages) == 1 and not self.stage.size_name
        highest = f" The highest count was {self.judged.max():,.0f}." * (
            one_limit and not self.signals
        )
        if len(self.stages) == 1 and self.stage.phase == "I":
            return f"{found} within the baseline; no later {self.unit} has been judged.{highest}"
        if len(self.stages) > 1:
            later = all(stage.phase == "II" for stage in self.stages)
            which = "outside the baselines" if later else "judged"
            return f"{found} in the {self.count(len(self.judged))} {which}."
        return f"{found} in {self._stretch(self.judged.index)}.{highest}"

    def signal_lines(self) -> list[str]:
        lines, latest = [], self.signals[-MAX_LISTED:]
        width = max((len(self.name(row)) for _, row in latest), default=0)
        for stage, row in latest:
            point = stage.points.loc[row]
            if isinstance(stage.chart, Cusum):
                began = "before this file" if pd.isna(point["began"]) else self.name(point["began"])
                why = f"{self.what} had been {_direction(stage.chart)} since {began}"
            else:
                why = "a count of 1" if point["count"] == 1 else f"{point['count']:,} {self.what}"
                if point["count"] < point["lcl"]:
                    why += ", which is unusually few"
                elif point["ucl"] and (stage.size_name or len(self.stages) > 1):
                    why += f" ({point['ucl'] + 1:,} or more was a signal)"
            lines.append(f"{self.name(row):{width}}   {why}")
        rest = len(self.signals) - len(latest)
        return [f"{rest:,} earlier (--table lists them all), and then"] * (rest > 0) + lines

    def account(self) -> list[str]:
        limit = self.limit(self.stage)
        if len(self.stages) > 1:
            since = self.name(self.stage.rows.counts.index[0])
            limit = f"Since {since}, {limit[0].lower()}{limit[1:]}"
        for stage in self.stages[-2::-1]:
            until = self.name(stage.rows.counts.index[-1])
            limit += (
                f" Up to {until}, a signal was {self.trigger(stage)}, from {self._baseline(stage)}."
            )
        return list(filter(None, [limit, self.false_alarms(), self._blind_spot()]))

    def trigger(self, stage: Stage) -> str:
        if isinstance(chart := stage.chart, Cusum):
            return f"a score over {chart.h:.3g}"
        ucl = stage.columns["ucl"][stage.judged if stage.judged.any() else -1]
        return f"{size_range(ucl + 1)} or more" + ", or too few" * (chart.lcl > 0)

    def limit(self, stage: Stage) -> str:
        """What signals, and where that came from."""
        chart, sizes = stage.chart, stage.chart.sizes
        if isinstance(chart, Cusum):
            now = f", and it is now {stage.statistic:.2f}" * stage.carries
            limit = (
                f"The chart keeps a running score, which grows while {self.what} are "
                f"{_direction(chart)}. A score over {chart.h:.3g} is a signal{now}."
            )
        elif stage.promises and (stage.size_name or sizes.varies):
            limit = (
                f"Each {self.unit} has its own limit: with a typical {size_text(sizes.typical)} "
                f"{self._size_word}, {chart.ucl + 1:,} or more {self.what} is a signal."
            )
        else:
            least = f"{chart.ucl + 1:,} or more" if chart.ucl else "any"
            low = f", and so is one with {chart.lcl - 1:,} or fewer" * (chart.lcl > 0)
            article = "An" if self.unit == "hour" else "A"
            limit = f"{article} {self.unit} with {least} {self.what} is a signal{low}."
        if chart.edited:
            return f"{limit} The limit was edited by hand, so no rate of false alarms is promised."
        if stage.promises and not chart.fit:
            return f"{limit} The limit comes from the parameters that were given."
        rows = f"{chart.fit.m:,} earlier {self.units}" if chart.fit else f"earlier {self.units}"
        if stage.has_baseline:
            rows = self._baseline(stage)
        some = chart.fit.m - chart.fit.frequencies.get(0, 0) if chart.fit else 0
        had = f"{some:,} with {self.what}" if some else "all with none"
        return f"{limit} The limit comes from a baseline: {rows}, {had}."

    def _false_alarm_wait(self) -> tuple[str, float]:
        stated, interval = self.stage.stated_arl, self.chart.arl_interval
        if self.rules in (["guaranteed"], ["predictive"]):
            return "up to", stated
        short = interval and interval[0] < stated / 2
        return ("as many as", interval[0]) if interval and short else ("about", stated)

    def false_alarms(self, where: str = "") -> str:
        """With `where`, the sentence is for an overview, and must hold for every such chart."""
        chart, codes = self.chart, set() if where else set(self.codes)
        if not self.stage.promises or chart.edited or codes & {"cannot-signal", "sizes-differ"}:
            return ""
        about, rows = self._false_alarm_wait()
        once = f"one false alarm in {self.wait(chart.arl0 if where or codes & VOIDING else rows)}"
        if codes & VOIDING:
            return f"The chart was set for {once}, but expect more: see below."
        if where and about != "up to":
            return f"The charts were set for {once}{where}, but real counts often give far more."
        sure = f" ({100 * chart.confidence:g}% sure)" * (self.rules == ["guaranteed"])
        sizes = ", sizes included" * (isinstance(chart, Cusum) and bool(chart.sizes.name))
        return (
            f"If {self.units} are independent and nothing changes{sizes}, expect {about} {once}"
            f"{where}{sure}. Real counts come in spells, and often give more."
        )

    def _blind_spot(self) -> str:
        chart, stage = self.chart, self.stage
        if not stage.promises or "cannot-signal" in self.codes:
            return ""
        scheme = stage.running if stage.shortened_arl else chart.scheme
        purpose, change, faster = f"single bad {self.units}", MORE_FREQUENT, None
        if isinstance(chart, Cusum):
            purpose, change = f"lasting changes, not {purpose}", chart.scheme.change
        else:
            if scheme.typical_row(Change(1, 1))[0] > COMMON:
                change = Change(1, DELTA).possible_for(chart.process)
            faster = matched_delay(scheme, change)
        outcome = f"take about {self.wait(delay := scheme.arl(change))} to signal"
        if delay > self._false_alarm_wait()[1]:  # such a figure would only puzzle a reader
            outcome = "probably miss that"
        if faster and faster < 0.75 * delay:
            outcome += f"; a running score (--cusum) could spot it in about {self.wait(faster)}"
        return f"The chart spots {purpose}. If {self._change(scheme, change)}, it would {outcome}."

    def _change(self, scheme: Scheme, change: Change) -> str:
        (share, mean), (new_share, new_mean) = map(scheme.typical_row, (Change(1, 1), change))
        if change.odds == 1 or share > COMMON:
            before, after = (size_text(float(f"{each:.3g}")) for each in (mean, new_mean))
            return f"the average went from {before} to {after} a {self.unit}"
        size = "larger" if change.delta > 1 else "smaller"
        grows = f", and counts {size}" * (change.delta != 1 and scheme.process.max_count > 1)
        return (
            f"{self.units} with {self.what} became {new_share / share:.2g} times as common{grows}"
        )

    @cached_property
    def asks(self) -> Asks:
        """The warnings that ask for something, and any advice."""
        stage, chart, units, codes = self.stage, self.chart, self.units, set(self.codes)
        paper = self.rules in (["plug-in"], ["adjusted"]) and not isinstance(chart, Cusum)
        remedy = "--rule predictive" if paper and chart.overdispersed is None else "--overdispersed"
        high, gaps = (listed(rows, 3, self.name) for rows in (stage.signals_in("I"), stage.gaps))
        enough = f"{LEAST_POSITIVES} {units} with {self.what}"
        if chart.fit and chart.fit.m < LEAST_M:
            enough = f"{LEAST_M} {units}, {LEAST_POSITIVES} with {self.what}"
        words = {
            "zero-baseline": f"With no {self.what} in the baseline, nobody can promise that false "
            "alarms will be rare. Look into every signal.",
            "few-events": f"The baseline has too few {self.what}, so the limit is probably far too "
            f"high. Set it again once {FEW_EVENTS} {units} have had some.",
            "small-phase1": f"The limit is rough. Set it again once you have {enough}.",
            "overdispersed": "The baseline's counts vary more than this limit allows for, which "
            f"adds false alarms. Chart again with {remedy}.",
            "autocorrelated": "High counts came in spells in the baseline, so false alarms will "
            "too. Look for a season or a trend, and give each season its own chart.",
            "cannot-signal": f"No count can pass this limit in a {self.unit} of the usual size. "
            "Use larger samples or a longer baseline.",
            "off-target": "This limit raises far too many false alarms. Chart again with --rule "
            "predictive.",
            "missing-values": f"There is no count{' or no size' * bool(stage.rows.size_name)} for "
            f"{gaps}. A gap cannot signal; if a blank count means none, write 0.",
            "phase1-signals": f"The baseline has its own signal, at {high}. If you "
            f"know the cause, leave that {self.unit} out (--exclude), as it raises the limit.",
        } | {warning.code: warning.message for warning in self.data.warnings}
        codes -= UNASKED | {"sizes-differ"} | (set() if high else {"phase1-signals"})
        if "few-events" in codes or stage.shortened_arl:
            codes.discard("small-phase1")
        fault = "The baseline's own file had a fault (see --details). Mend it, and chart again."
        found = [ask for each in self.stages for ask in self._void(each)]
        found += [(c, words.get(c, fault)) for c in dict.fromkeys(self.codes) if c in codes]
        notes: list[str] = [note for note in chart.notes if isinstance(note, Advice)]
        if paper and stage.has_baseline and not codes & {"overdispersed", "off-target"}:
            notes.append(
                "For fewer false alarms on real counts, chart again with --rule predictive."
            )
        return found + [("", note) for note in (*notes, *self.data.assumptions)]

    def _void(self, stage: Stage) -> Asks:
        """Why a stage's signals lack the promise. Nothing can be done about an earlier one's."""
        until = f"Up to {self.name(stage.rows.counts.index[-1])}"
        if not stage.promises and stage is not self.stage:
            return [("zero-baseline", f"{until}, the baseline had none, so nothing was promised.")]
        if not stage.shortened_arl:
            return []
        now, then = (size_range(each.sizes.values) for each in (stage.running, stage.chart.scheme))
        sizes = f"{then} {self._size_word} per {self.unit}"
        rate = f"as often as one in {self.wait(stage.stated_arl)}"
        text = f"{until}, a chart set for {sizes} judged {now}, so false alarms could come {rate}."
        if stage is self.stage:
            text = (
                f"The chart was set for {sizes}, but now has {now}, so false alarms may come "
                f"{rate}. Give zilib chart a new baseline, from {self.units} of the new size."
            )
        return [("sizes-differ", text)]


def _direction(cusum: Cusum) -> str:
    falls = cusum.odds < 1 or (cusum.odds == 1 and cusum.delta < 1)
    return "lower than usual" if falls else "higher than usual"
