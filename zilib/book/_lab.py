"""The lab and the small live figures: their addresses, and the HTML that carries their scripts."""

import html
import itertools
import json
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

from zilib import _validate
from zilib._core.model.limits import checked_L
from zilib._core.model.process import Process, checked_process
from zilib._core.run_lengths.choice_of_width import choose_L
from zilib._defaults import ARL0, CONFIDENCE, METHODS
from zilib.book._page import image_html, show_html
from zilib.book._stills import overdispersed, still

ENGINE = ("counts", "estimates", "convolution", "draws", "mixture", "widths", "answers")
PAGE = ("address", "axes", "words", "pictures", "controls", "worker", "element")


def lab_address(
    process: Process,
    m: int | None = None,
    L: float | None = None,
    method: str = "mle",
    tau: float = 1,
    delta: float = 1,
    alpha: float = 0,
    seed: int | None = None,
) -> str:
    """The lab's address at these settings.

    With no `m` the parameters are known (Case K), and with no `L` the width is the paper's.
    """
    overdispersed(checked_process("process", process), alpha).shifted(tau, delta)
    settings = process.parameters | {
        "m": "known" if m is None else _validate.whole("m", m, 2),
        "L": None if L is None else checked_L(L),
        "method": _validate.one_of("method", method, METHODS),
        "tau": float(tau),
        "delta": float(delta),
        "alpha": float(alpha),
        "seed": None if seed is None else _validate.whole("seed", seed, 0, 2**32 - 1),
    }
    implied = {"method": "mle", "tau": 1, "delta": 1, "alpha": 0}
    given = {k: str(v).removesuffix(".0") for k, v in settings.items() if v != implied.get(k)}
    return f"explorer.html?{urlencode(given)}"


def show_live(
    kind: str,
    process: Process,
    *,
    m: int,
    L: float,
    arl0: float = ARL0,
    seed: int = 0,
    alpha: float = 0,
    caption: str,
    alt: str,
) -> None:
    """Show a live figure: ``"user"``, ``"users"`` or ``"overdispersion"``.

    Where scripts do not run, a still picture stands in, which `alt` describes.
    """
    address, arl0 = lab_address(process, m, L, alpha=alpha, seed=seed), _validate.target_arl(arl0)
    picture = still(kind, process, m, L, arl0, alpha, seed)
    start = {"kind": kind, "m": m, "L": L, "arl0": arl0, "alpha": alpha, "seed": seed}
    link = f'<a href="{html.escape(address)}" class="zi-screen">Open in the lab</a>'
    foot = f"<figcaption>{html.escape(caption)} {link}</figcaption>"
    _show({"start": process.parameters | start}, image_html(picture, alt), foot)


def show_explorer(
    processes: Iterable[Process],
    ms: Iterable[int],
    methods: Iterable[str],
    arl0: float = ARL0,
    confidence: float = CONFIDENCE,
) -> None:
    """Show the lab. Its menus offer `processes` and `methods`, and its slider stops at `ms`."""
    processes, ms = _validate.several("processes", processes), _validate.several("ms", ms)
    methods = _validate.several("methods", methods)
    for each in itertools.product(processes, ms, [None], methods):
        lab_address(*each)  # checks them
    first, m = processes[0], min(ms, key=lambda size: abs(size - 200))
    L, confidence = choose_L(first, arl0).L, _validate.confidence_level(confidence)
    start = {"kind": "lab", "m": m, "method": methods[0], "rule": "paper"}
    start |= first.parameters | {"arl0": arl0, "confidence": confidence}
    menu = {str(process): process.parameters for process in processes}
    alts = {"user": "One user's counts and limit", "users": "All users' own ARLs, as bars"}
    stills = "".join(image_html(still(k, first, m, L, arl0, 0, 0), alt) for k, alt in alts.items())
    stills += f"<p>These stills show {first} with L = {L}. The live lab needs JavaScript.</p>"
    _show({"start": start, "processes": menu, "ms": ms, "methods": methods}, stills)


def _show(config: dict[str, Any], stills: str, foot: str = "") -> None:
    """A page on disk cannot import modules, so they are joined, less their imports and exports."""
    text = {file.stem: file.read_text("utf-8") for file in Path(__file__).parent.glob("lab/*.*")}
    engine, page = (
        re.sub(r"(?m)^(import [^;]*;|export )", "", "".join(text[name] for name in names))
        for names in (ENGINE, PAGE)
    )
    parts = json.dumps([text["look"], text["figures"]]).replace("<", r"\u003c")
    script = f"(() => {{\n{page}\ndefine(() => {{\n{engine}\nreturn answer; }}, ...{parts}); }})();"
    data = html.escape(json.dumps(config, default=float))
    name = "" if foot else ' id="zi-explorer"'
    show_html(
        f'<figure class="zi-figure"><zi-live{name} data-config="{data}">{stills}</zi-live>{foot}'
        f'</figure><script class="zi-screen">{script}</script>'
    )
