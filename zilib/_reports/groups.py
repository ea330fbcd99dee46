"""One report for each group of a file, under an overview with signals first."""

import os
from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import partial
from typing import TYPE_CHECKING, Any

import pandas as pd

from zilib._monitoring.saving.saved_groups import write_groups
from zilib._records.count_file import CountFile
from zilib._records.pipeline import Reading
from zilib._reports.charts import Cusum
from zilib._reports.details import aligned, start_option
from zilib._reports.report import Report, plot_format, plot_size, write_table
from zilib._reports.summary import KEEP, LOOK, MAX_LISTED, Asks, Summary, laid_out
from zilib._text import counted, listed, plain, with_progress
from zilib._writing import write_atomically

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAX_PANELS = 12
MAX_PAGE_PLOTS = 30
PANEL_SCALE = 0.8  # of a lone plot's height


class GroupReport:
    """`reports` has the most signals first. `failures` says why other groups were not charted.

    `unseen` are the groups that have a saved chart, but no row in this file.
    """

    def __init__(self, reading: Reading, judge: Callable[[CountFile], Report], saved: list[str]):
        self.name, self.by = reading.name, reading.group_names
        reports, self.failures = {}, {}
        for group in with_progress(reading.groups, "group"):
            try:
                reports[group] = judge(reading.series(group))
            except ValueError as error:
                self.failures[group] = str(error).removeprefix(f"{plain(self.name)}: ")
        if not reports:
            group, why = next(iter(self.failures.items()))
            raise ValueError(f"{plain(self.name)}: no group can be charted. {plain(group)}: {why}")
        self.reports = dict(sorted(reports.items(), key=lambda item: -len(item[1].signals)))
        self.signals = {group: each.signals for group, each in self.reports.items() if each.signals}
        self.summaries = {group: Summary(report.stages) for group, report in self.reports.items()}
        self.unseen = [group for group in saved if group and group not in reading.groups]
        self.notes = [f"This file has no row for {listed(self.unseen)}."] if self.unseen else []
        self.not_charted = [f"Not charted: {plain(g)}: {why}" for g, why in self.failures.items()]

    def named(self, groups: Iterable[str]) -> str:
        return f"{plain(' / '.join(self.by), 30)} {listed([*groups], 5, name=plain)}"

    def headline(self) -> str:
        idle = [group for group, each in self.summaries.items() if each.judged.empty]
        judged, found = len(self.reports) - len(idle), self.signals
        text = f"No signal in {counted(judged, 'group')}."
        if found:
            signals = counted(sum(map(len, found.values())), "signal")
            rest = f", and none in {counted(judged - len(found), 'other group')}" * (
                judged > len(found)
            )
            text = f"{signals} in {self.named(found)}{rest}."
        if missed := [*self.failures, *self.unseen, *idle]:
            text += (
                f" {counted(len(missed), 'other group')} could not be judged: {self.named(missed)}."
            )
        return text

    def next_step(self) -> str:
        return LOOK if self.signals else KEEP

    def overview(self) -> list[list[str]]:
        """A row for each charted group, header first."""
        heads = ["Signals", "Last signal", "Highest count", "Needed to signal"]
        rows = [[plain(" / ".join(self.by), 30), *heads]]
        for group, each in self.summaries.items():
            last = plain(each.name(each.signals[-1][1]), 30) if each.signals else "-"
            highest = "-" if each.judged.empty else f"{each.judged.max():,.0f}"
            signals, needed = f"{len(each.signals):,}", each.trigger(each.stage)
            rows.append([plain(group, 30), signals, last, highest, needed])
        return rows

    def account(self) -> list[str]:
        """Where the limits came from, and the false alarms to expect of them all."""
        unknown = [g for g, s in self.summaries.items() if s.chart.edited or not s.stage.promises]
        others = [each for group, each in self.summaries.items() if group not in unknown]
        if not others:
            return []
        first = min(others, key=lambda each: each.rules == ["predictive"])  # the least promised
        stages = [stage for each in others for stage in each.stages if stage.promises]
        source = "its own baseline" if first.chart.fit else "the parameters that were given"
        if all(stage.phase == "I" for stage in stages):
            source += f". No later {first.unit} has been judged, only the baselines themselves"
        alarms = first.false_alarms(
            " in each group" + f" other than {self.named(unknown)}" * bool(unknown)
        )
        if (expected := sum(stage.judged.sum() / stage.stated_arl for stage in stages)) >= 1:
            total = counted(round(expected), "false alarm")
            alarms += f" At that rate, this file could have {total}."
        slow = f"single bad {first.units}; a running score (--cusum) sees a lasting rise sooner"
        if isinstance(first.chart, Cusum):
            slow = f"lasting changes, not single bad {first.units}"
        return [f"Each group's limit comes from {source}.", alarms, f"The charts spot {slow}."]

    def missed(self) -> Asks:
        return [("", text) for text in self.not_charted + self.notes]

    def asks(self) -> Asks:
        """Each kind of warning once, in the words of the first group that has it."""
        found: dict[str, dict[str, tuple[str, str]]] = defaultdict(dict)
        for group, summary in self.summaries.items():
            for code, text in summary.asks:
                found[code or text[:20]][group] = code, text
        asks = self.missed()
        for texts in found.values():
            code, text = next(iter(texts.values()))
            same = dict.fromkeys(group for group in texts if texts[group][1] == text)
            others = listed([group for group in texts if group not in same], 5, name=plain)
            who = "" if len(same) == len(self.reports) > 1 else f"In {self.named(same)}: "
            asks.append((code, who + text + f" Likewise for {others}." * bool(others)))
        return asks

    def details(self) -> str:
        shown = with_progress(self.reports.items(), "group")
        return "\n\n".join(f"=== {plain(g)} ===\n\n{each.details()}" for g, each in shown)

    def to_dict(self) -> dict[str, Any]:
        groups = {g: each.to_dict() for g, each in with_progress(self.reports.items(), "group")}
        return {"groups": groups, "by": self.by, "not_charted": self.failures, "notes": self.notes}

    def save_charts(self, path: str | os.PathLike[str]) -> None:
        shown = with_progress(self.reports.items(), "group")
        write_groups(path, self.by, {group: each.chart.document() for group, each in shown})

    def save_table(self, path: str | os.PathLike[str]) -> None:
        points = pd.concat({g: each.points for g, each in self.reports.items()}, names=["group"])
        write_table(path, points.reset_index(), text=["group", "label"])

    def save_plot(self, path: str | os.PathLike[str]) -> None:
        from zilib._reports.plots import rendered  # matplotlib is slow to import

        panels = [partial(self._panel, group) for group in list(self.reports)[:MAX_PANELS]]
        title = f"The first {len(panels)} of {len(self.reports):,} groups, most signals first"
        title *= len(panels) < len(self.reports)
        width, height = max(map(plot_size, self.reports.values()))
        write_atomically(
            path, rendered(panels, plot_format(path), (width, PANEL_SCALE * height), title)
        )

    def _panel(self, group: str, ax: "Axes") -> None:
        drawn = self.reports[group].plot(ax)
        top = drawn.get_shared_x_axes().get_siblings(drawn)
        top.sort(key=lambda each: each is drawn)  # a CUSUM has its counts above
        top[0].set_ylabel(f"{plain(group, 30)}\n{top[0].get_ylabel()}", parse_math=False)

    def save_html(self, path: str | os.PathLike[str]) -> None:
        from zilib._reports.html import image, page  # it imports matplotlib

        drawn = with_progress(list(self.reports.items())[:MAX_PAGE_PLOTS], "plot")
        images = {group: image(report.plot, plot_size(report, 5.6)) for group, report in drawn}
        write_atomically(path, page("groups.html", report=self, images=images))

    def __str__(self) -> str:
        starts = [start_option(s.stage) for s in self.summaries.values() if s.stage.carries]
        rules = [rule for each in self.summaries.values() for rule in each.rules]
        more = ["To continue the scores with new counts: zilib monitor", *starts] if starts else []
        few = sum(map(len, self.signals.values())) <= MAX_LISTED
        lines = [
            f"  {plain(g, 30)}   {x}"
            for g, s in self.summaries.items()
            if few
            for x in s.signal_lines()
        ]
        parts = [
            [self.headline(), *lines, self.next_step()],
            aligned(self.overview()),
            self.account(),
        ]
        return laid_out(parts, self.asks(), rules, more)
