"""The lab and the live figures in Chromium, opened from files, against the library."""

import math
import re
from collections import Counter
from unittest import mock
from urllib.parse import urlencode

import numpy as np
import pytest
from playwright.sync_api import expect
from scipy import stats

from zilib import ZIB, ZIBB, ZINB, ZIP, book, choose_L, limits, run_length
from zilib._core.model.estimators import make_estimator
from zilib._core.run_lengths.study import Study
from zilib.book._stills import KINDS, first_users_counts, still

ARL0, CONFIDENCE = 250, 0.8
PROCESS = ZIP(0.6, 3)
PHONE = {"viewport": {"width": 375, "height": 700}, "has_touch": True, "is_mobile": True}
HEAD = '<!doctype html><meta charset="utf-8"><meta name="viewport" content="width=device-width">'


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lab")
    with mock.patch("zilib.book._lab.show_html") as shown:
        book.show_explorer(
            [PROCESS, ZIB(0.5, 20, 0.1)], [80, 400], ["mle", "mom"], ARL0, CONFIDENCE
        )
        for kind in KINDS:
            words = {"caption": "A <b>caption</b>.", "alt": "A still"}
            alpha = 0.4 * (kind == "overdispersion")
            book.show_live(kind, PROCESS, m=80, L=3.5, arl0=ARL0, seed=7, alpha=alpha, **words)
    for name, call in zip(["explorer", *KINDS], shown.call_args_list, strict=True):
        (folder / f"{name}.html").write_text(HEAD + call.args[0], encoding="utf-8")
    return folder


@pytest.fixture
def visit(browser, folder):
    """Opens an address. A script error or a request to the network fails the test."""
    context, faults = {}, []

    def visit(address, **options):
        if not context:
            page = context["page"] = browser.new_page(**{"reduced_motion": "reduce"} | options)
            page.on("pageerror", lambda error: faults.append(error))
            page.route(re.compile("^https?:"), lambda route: (faults.append(route), route.abort()))
        context["page"].goto(f"{folder.as_uri()}/{address}")
        return settled(context["page"]) if options.get("java_script_enabled", True) else page

    yield visit
    context["page"].close()
    assert faults == []


def settled(page):
    page.wait_for_selector("zi-live[aria-busy=false]")
    return page


def press(page, name):
    page.get_by_role("button", name=name).click()
    settled(page)


def type_in(page, name, value):
    page.fill(f"input[name={name}]", str(value))
    settled(page)


def words(page):
    pairs = "slots => slots.map((slot) => [slot.dataset.figure, slot.textContent])"
    return dict(page.eval_on_selector_all("[data-figure]", pairs))


def figures(page):
    """Unrounded."""
    pairs = "slots => slots.map(({ dataset }) => [dataset.figure, dataset.value])"
    return {k: float(v) for k, v in page.eval_on_selector_all("[data-figure]", pairs) if v}


def printed(text):
    return float(text.replace(",", "").replace("∞", "inf").rstrip("%"))


def off_the_grid(seed):
    rng = np.random.default_rng(seed)
    phi = [0, rng.uniform(0, 0.1), rng.uniform(0.1, 0.97)][seed % 3]
    if seed % 2:
        process = ZIB(phi, int(np.exp(rng.uniform(0.7, 5))), rng.uniform(0.01, 0.6))
    else:
        process = ZIP(phi, float(np.exp(rng.uniform(-1.5, 3.7))))
    m = int(np.exp(rng.uniform(0.7, 6.5)))
    shift = (rng.uniform(0.3, 1), rng.uniform(0.7, 1.6)) if seed % 5 > 1 else (1, 1)
    return process, m, round(rng.uniform(1.5, 5), 3), shift


EDGES = [
    (ZIP(0.7, 2), None, 4.5, (1, 1)),  # the limit is a whole number
    (ZIP(0, 16), None, 3, (1, 0.7)),  # the centre of the step is half a hundredth
    (ZIP(0.999, 0.5), 30, 20, (1, 1)),  # most samples are all zeros
    (ZIP(0.7, 8), 5000, 3.17, (0.8, 1.2)),
    (ZIB(0.4, 6, 1), 25, 1.2, (1, 0.5)),
    (ZIB(0.2, 10**6, 4e-6), 90, 3, (1, 1)),
]
SETTINGS = [*map(off_the_grid, range(60)), *EDGES]


def width_or_none(*arguments, **options):
    try:
        L = choose_L(*arguments, **options).L
    except ValueError:
        return "none"
    return f"{L:,.2f}" if L <= 1000 else "none"


@pytest.mark.parametrize(("process", "m", "L", "shift"), SETTINGS, ids=str)
def test_the_figures_and_widths_are_the_librarys(visit, process, m, L, shift):
    page = visit(book.lab_address(process, m, L, "mle", *shift))
    in_control, actual = run_length(process, L, m), process.shifted(*shift)
    result, case_k = in_control.under(actual), choose_L(process, ARL0).run_length.arl
    short = in_control.prob_arl_below(case_k)
    expected = {
        "L": L,
        "arl": result.arl,
        "sdarl": result.sdarl,
        "median": result.arl_quantile(0.5),
        "known": run_length(process, L, actual=actual).arl,
        "design": case_k,
        "below": in_control.prob_arl_below(ARL0),
        "below-design": short,
        "at-design": in_control.prob_arl_below(case_k * (1 + 1e-9)) - short,
    }
    assert figures(page) == pytest.approx(expected, rel=1e-4, abs=1e-9)
    shown = words(page)
    for name in ("arl", "sdarl", "median", "known"):
        assert printed(shown[name]) == pytest.approx(expected[name], rel=1e-4, abs=0.0051)
    for name in ("below", "below-design", "at-design"):
        assert printed(shown[name]) == pytest.approx(100 * expected[name], abs=0.051)
    widths = {
        "paper": width_or_none(process, ARL0),
        "centred": width_or_none(process, ARL0, rule="centred"),
        "adjusted": width_or_none(process, case_k if 1 < case_k <= 1e9 else ARL0, m),
        "quantile": width_or_none(process, ARL0, m, rule="quantile", confidence=CONFIDENCE),
    }
    assert {name: shown[name] for name in widths} == widths


def test_those_settings_reach_the_awkward_cases():
    results = [run_length(process, L, m) for process, m, L, _ in SETTINGS[:60]]
    assert sum(result.charts["lcl"].max() > 0 for result in results) >= 10
    assert sum(result.m < 10 for result in results) >= 10
    assert sum(result.arl_depends_on_tail for result in results) >= 3
    assert 3 <= sum(math.isinf(result.arl) for result in results) <= 20


@pytest.mark.parametrize(
    ("process", "alpha", "truth"),
    [
        (ZIP(0.5, 3), 0.6, ZINB(0.5, 3, 0.6)),
        (ZIP(0, 12), 0.05, ZINB(0, 12, 0.05)),
        (ZIB(0.3, 40, 0.2), 0.2, ZIBB(0.3, 40, 0.2, rho=0.05)),
    ],
)
def test_with_overdispersion_users_fit_the_wrong_model(visit, process, alpha, truth):
    page = visit(book.lab_address(process, 150, 3, delta=1.2, alpha=alpha))
    result = Study(truth, 150, wrong_model=True).run_length(3, truth.shifted(delta=1.2))
    assert figures(page)["arl"] == pytest.approx(result.arl, rel=1e-6)
    assert figures(page)["sdarl"] == pytest.approx(result.sdarl, rel=1e-4)
    assert printed(words(page)["paper"]) == choose_L(process, ARL0).L


@pytest.mark.parametrize(
    ("process", "m", "L", "method"),
    [
        (ZIP(0.3, 2), 25, 2, "mom"),
        (ZIP(0.3, 2), 25, 2, "mom-unbiased"),
        (ZIB(0, 30, 0.4), 60, 2.5, "mom"),
        (ZIP(0.8, 4), 5000, 4.47, "mom"),
    ],
)
def test_the_moment_estimators_are_within_the_standard_error_shown(visit, process, m, L, method):
    page = visit(book.lab_address(process, m, L, method))
    runs, error = re.search(
        r"from ([\d,]+) users.*error of (\d+\.\d+)", words(page)["note"]
    ).groups()
    exact = run_length(process, L, m, method)
    assert float(error) == pytest.approx(exact.sdarl / printed(runs) ** 0.5, rel=0.15, abs=0.005)
    assert figures(page)["arl"] == pytest.approx(exact.arl, abs=4 * float(error))


def days_of(page, marks):
    """Where these marks of the control chart lie along its axis."""
    paths = page.eval_on_selector_all(marks, "paths => paths.map((p) => p.getAttribute('d'))")
    return re.findall(r"M([\d.]+)", "".join(paths))


def heights(page, style):
    """Each bar's height, by the place of its middle."""
    boxes = "bars => bars.map((bar) => bar.getBBox()).map((b) => [b.x + b.width / 2, b.height])"
    found = Counter()
    for x, height in page.eval_on_selector_all(f"rect.{style}", boxes):
        found[round(x, 1)] += height
    return found


@pytest.mark.parametrize(
    "address",
    [
        book.lab_address(ZIP(0.6, 3), 50, 3.5, seed=1),
        book.lab_address(ZIB(0, 30, 0.4), 20, 2.5, seed=2),
        book.lab_address(ZIP(0.5, 3), 70, 3, "mom", alpha=0.5, seed=3),
    ],
)
def test_drawn_users_pile_up_to_the_bars(visit, address):
    page, users = visit(address), 5001
    page.locator("[value='100']").evaluate("(b) => { for (let i = 0; i < 50; i++) b.click(); }")
    assert f"of the {users:,} drawn" in words(settled(page))["pile"]
    bars, piles = heights(page, "exact"), heights(page, "pile")
    per_pixel = users / sum(piles.values())
    expected = per_pixel * np.array(list(bars.values()))
    seen = per_pixel * np.array([piles.get(x, 0) for x in bars])
    common = expected > 10
    assert expected.sum() == pytest.approx(users, rel=0.01)
    assert common.sum() >= 4
    assert stats.chi2.sf(((seen - expected) ** 2 / expected)[common].sum(), common.sum()) > 0.001


def test_the_bars_are_the_librarys_and_turn_red_below_the_target(visit):
    page, result = visit("users.html"), run_length(PROCESS, 3.5, 80)
    described = page.get_attribute("[data-plot=users]", "aria-label")
    for chart in result.charts.nlargest(4, "probability").itertuples():
        assert f"UCL {chart.ucl}: {chart.probability:.1%}" in described
    line = page.locator("polyline.target").evaluate("(line) => line.getBBox().x")
    red, blue = heights(page, "exact.red"), heights(page, "exact.blue")
    assert max(red) < line < min(blue)
    assert words(page)["pile"].startswith(book.percent(result.prob_arl_below(ARL0)))
    press(page, "Draw a user")
    press(page, "Draw a hundred")
    assert "of the 101 drawn" in words(page)["pile"]


@pytest.mark.parametrize(("method", "delta"), [("mle", 1), ("mom", 1), ("mom-unbiased", 1.4)])
def test_one_users_estimates_limit_and_signals(visit, method, delta):
    page = visit(book.lab_address(PROCESS, 60, 2.5, method, delta=delta, seed=11))
    estimator, actual = make_estimator(method, None, 60), PROCESS.shifted(delta=delta)
    past, new = first_users_counts(PROCESS, 11, 1, 60), first_users_counts(actual, 11, 2, 400)
    fit = estimator.process(past.sum(), estimator.clumping_of(past).sum())
    ucl = limits(fit, 2.5).ucl
    assert len(days_of(page, ".red .dots")) == np.sum(new[:200] > ucl) > 0
    assert len(days_of(page, ".grey .zeros")) == np.sum(past == 0)
    press(page, "Run 200 more days")
    shown, signals = words(page), np.flatnonzero(new > ucl)
    assert re.match(rf"This user's limit is {ucl}: .* {1 / actual.sf(ucl):.0f} days", shown["user"])
    assert f"φ = {fit.phi:.2f} and λ = {fit.lam:.2f}" in shown["run"]
    ending = f"{signals.size} false alarms in 400 days" if delta == 1 else f"day {signals[0] + 1}"
    assert shown["run"].endswith(f"{ending}.")


def test_a_seed_repeats_a_draw(visit):
    def story(seed):
        page = visit(book.lab_address(PROCESS, 60, 3, seed=seed))
        press(page, "Draw a hundred")
        return page.inner_html("[data-plot=chart]"), words(page)["pile"]

    assert story(5) == story(5) != story(6)


def test_the_front_page_figure_opens_on_its_stills_user_and_links_to_the_lab(visit):
    page = visit("user.html")
    first = words(page)["user"]
    assert first == still("user", PROCESS, 80, 3.5, ARL0, 0, 7).get_title("left")
    assert not re.search("ARL|UCL|[α-ω]", page.inner_text("figure"))
    assert "A <b>caption</b>." in page.inner_text("figcaption")
    past, new = days_of(page, ".grey .zeros"), days_of(page, ".blue .zeros")
    for _ in range(5):
        press(page, "Draw another user")
    assert days_of(page, ".grey .zeros") != past
    assert days_of(page, ".blue .zeros") == new != []
    assert page.locator("polyline.earlier").count() > 1
    page.get_by_role("link", name="Open in the lab").click()
    page.wait_for_url("**/explorer.html?*")
    assert words(settled(page))["user"] == first


def test_more_data_does_not_cure_overdispersion(visit):
    page = visit("overdispersion.html")
    page.get_by_role("slider", name="Past counts").press("End")
    wrong, right = (
        Study(truth, 5000, wrong_model=True).run_length(3.5).arl_quantile(0.5)
        for truth in (ZINB(0.6, 3, 0.4), PROCESS)
    )
    numbers = re.findall(r"\d[\d,]*", words(settled(page))["model"])
    assert numbers == ["5,000", f"{wrong:.0f}"]
    assert float(numbers[1]) < right / 2


@pytest.mark.parametrize("name", ["explorer", *KINDS])
def test_without_scripts_a_still_stands_in(visit, name):
    page = visit(f"{name}.html", java_script_enabled=False)
    expect(page.get_by_role("img").first).to_be_visible()
    assert page.locator("button, input").count() == 0


def test_the_folded_pictures_show_the_wait_and_the_mean_against_L(visit):
    page, result = visit(book.lab_address(PROCESS, 80, 3.5)), run_length(PROCESS, 3.5, 80)
    page.get_by_text("Two more pictures").click()
    charts = result.charts
    widest = charts["arl"][charts["probability"] >= charts["probability"].max() / 8].max()
    wait = f"ARL {widest:,.0f}: {book.percent(1 - (1 - 1 / widest) ** ARL0)} by day {ARL0}"
    expect(page.get_by_role("img", name=wait)).to_be_visible()
    expect(page.get_by_role("img", name=f"At L = 3.5 it is {result.arl:.0f}.")).to_be_visible()


def test_the_address_follows_the_keyboard(visit):
    page = visit("explorer.html")
    assert figures(page)["L"] == choose_L(PROCESS, ARL0).L
    page.get_by_role("button", name="Quantile L").press("Enter")
    page.get_by_role("combobox", name="Process").press("ArrowDown")
    page.get_by_role("button", name="Centred L").press("Space")
    page.get_by_role("slider", name="Extra zeros").press("ArrowRight")
    centred = choose_L(ZIB(0.51, 20, 0.1), ARL0, rule="centred").L
    assert figures(settled(page))["L"] == centred  # the button holds until L is moved
    page.get_by_role("slider", name="Width L").press("ArrowLeft")
    page.get_by_role("textbox", name="Multiply λ or p").evaluate("(field) => field.select()")
    page.keyboard.type("1.25")
    address = book.lab_address(ZIB(0.51, 20, 0.1), 80, round(centred - 0.01, 2), delta=1.25)
    page.wait_for_url(lambda url: url.endswith(address))
    before = figures(settled(page))
    assert figures(visit(address)) == before


def test_the_estimator_menu_offers_case_k(visit):
    page = visit(book.lab_address(PROCESS, 137, 3, "mom-unbiased"))
    expect(page.locator("[name=method]")).to_have_value("mom-unbiased")
    page.select_option("[name=method]", "known")
    assert figures(settled(page))["arl"] == pytest.approx(run_length(PROCESS, 3).arl)
    page.select_option("[name=method]", "mle")
    assert figures(settled(page))["arl"] == pytest.approx(run_length(PROCESS, 3, 137).arl)


def test_an_address_of_the_last_release_still_opens(visit):
    old = {
        "process": "ZIB(0.5, 20, 0.1)",
        "method": "mle",
        "m": 400,
        "shift": 2,
        "L": 3,
        "rule": "",
    }
    page, process = visit(f"explorer.html?{urlencode(old)}"), ZIB(0.5, 20, 0.1)
    result = run_length(process, 3, 400, actual=process.shifted(delta=1.5))
    assert figures(page)["arl"] == pytest.approx(result.arl)
    expect(page.get_by_role("alert")).to_be_hidden()


MARKUP = "<img src=x onerror=alert(1)>"
REFUSED = {
    "phi=1": "phi must be at least 0 and below 1",
    "phi=": "phi must be",
    "lam=0x10": "not “0x10”",
    "lam=1e999": "lam must be",
    "m=2.5": "m must be a whole number",
    "m=1e9": "from 2 to 100,000",
    "L=-3": "L must be above 0",
    "seed=-1": "seed must be",
    "method=constructor": "one of mle, mom, mom-unbiased",
    "rule=constructor": "one of paper",
    "lam=2&n=5": "not both",
    "n=1&p=0.5": "n must be at least 2",
    "phi=0&n=5&p=1": "nothing to chart",
    "tau=2": "phi above 1",
    "n=9&p=0.8&delta=2": "p above 1",
    "n=9&p=0.8&alpha=0.5": "alpha must be below",
    "lam=900&m=90000": "too large",
    "lam=5000&alpha=90": "too large",
    "n=1000000000&p=0.5": "too large",
    "delta=1e300": "too large",
    urlencode({"phi": MARKUP}): f"not “{MARKUP}”",
}


def test_a_bad_address_gets_a_plain_message_and_no_figures(visit):
    for query, message in REFUSED.items():
        page = visit(f"explorer.html?{query}")
        assert message in page.get_by_role("alert").inner_text()
        assert (figures(page), page.locator("img, svg *").count()) == ({}, 0)


def test_an_unknown_name_in_the_address_is_pointed_out(visit):
    page = visit(f"explorer.html?{urlencode({MARKUP: 1})}")
    assert MARKUP in page.get_by_role("alert").inner_text()
    assert "arl" in figures(page)


def test_a_bad_entry_can_be_mended(visit):
    page = visit(book.lab_address(PROCESS, 100_000, 3, alpha=50))
    for name, value, message in [("alpha", "a lot", "not “a lot”"), ("alpha", 40, "too large")]:
        type_in(page, name, value)
        assert message in page.get_by_role("alert").inner_text()
    type_in(page, "m", 40)
    type_in(page, "alpha", 0)
    assert figures(page)["arl"] == pytest.approx(run_length(PROCESS, 3, 40).arl)


@pytest.mark.parametrize("name", ["explorer", *KINDS])
def test_on_a_phone_it_fits_and_answers_to_touch(visit, name):
    page = visit(f"{name}.html", **PHONE)
    before = words(page)
    page.locator("button, [type=range]").first.tap(position={"x": 5, "y": 15})
    assert words(settled(page)) != before or page.locator("polyline.earlier").count()
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    for control in page.locator("button:visible, input:visible, select").all():
        assert control.bounding_box()["height"] >= 40


@pytest.mark.parametrize("motion", ["reduce", "no-preference"])
def test_counts_arrive_one_by_one_unless_motion_is_reduced(visit, motion):
    page = visit("user.html", reduced_motion=motion)
    press(page, "Draw another user")
    assert page.locator(".arriving").count() == (motion != "reduce")


def test_the_dark_theme_has_its_own_colours(visit):
    page, colour = visit("users.html"), "(bar) => getComputedStyle(bar).fill"
    light = page.locator("rect.blue").first.evaluate(colour)
    page.evaluate("document.documentElement.dataset.theme = 'dark'")
    assert page.locator("rect.blue").first.evaluate(colour) != light


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"process": ZINB(0.5, 3, 1)}, "must be a ZIP or a ZIB"),
        ({"process": ZIB(0.5, 9, 0.8), "alpha": 0.5}, "alpha"),
        ({"process": PROCESS, "tau": 2}, "cannot shift"),
        ({"process": PROCESS, "method": "mode"}, "method"),
    ],
)
def test_python_refuses_an_address_that_means_nothing(arguments, message):
    with pytest.raises(ValueError, match=message):
        book.lab_address(**arguments)
