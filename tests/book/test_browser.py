import functools
import http.server
import shutil
import threading
from pathlib import Path
from urllib.parse import unquote, urlencode, urlsplit

import pytest
import yaml
from playwright.sync_api import expect, sync_playwright

from zilib import ZIB, ZIP, choose_L, run_length

CHROMIUM = next(
    filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None
)
TOC = yaml.safe_load((Path(__file__).parents[2] / "_toc.yml").read_bytes())
PAGES = [TOC["root"], *(chapter["file"] for part in TOC["parts"] for chapter in part["chapters"])]
PHONE = {"width": 375, "height": 700}
PROSE = """() => {
    const article = document.querySelector("article.bd-article").cloneNode(true);
    for (const e of article.querySelectorAll("pre, code, script, style, mjx-container")) e.remove();
    return article.textContent;
}"""

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="the browser tests need Chromium on PATH")


class QuietHandler(http.server.SimpleHTTPRequestHandler):
    def log_message(self, *arguments):
        pass


@pytest.fixture(scope="module")
def site(built):
    handler = functools.partial(QuietHandler, directory=built / "html")
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM)


@pytest.fixture
def page(browser, site):
    """A page that fails its test on any script error, missing file or outside request."""
    page, faults = browser.new_page(base_url=site), []

    def refuse(route):
        faults.append(f"outside request: {route.request.url}")
        route.abort()

    page.route(lambda url: not url.startswith((site, "file:")), refuse)
    page.on("pageerror", lambda error: faults.append(f"script error: {error}"))
    page.on("response", lambda reply: reply.status < 400 or faults.append(f"missing: {reply.url}"))
    yield page
    page.close()
    assert faults == []


@pytest.mark.parametrize("name", PAGES)
def test_every_page(page, site, built, name):
    page.set_viewport_size(PHONE)
    page.goto(f"{name}.html")
    page.wait_for_function(
        "[...document.querySelectorAll('.math')].every((m) => m.querySelector('mjx-container'))"
    )
    assert page.locator("mjx-merror").count() == 0
    assert not {"$", "\\"} & set(page.evaluate(PROSE))
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    assert page.evaluate("[...document.images].every((image) => image.alt && image.naturalWidth)")
    for link in set(page.eval_on_selector_all("a[href]", "links => links.map((a) => a.href)")):
        if link.startswith(site):
            address = urlsplit(link)
            target = built / "html" / unquote(address.path[1:])
            assert target.is_file(), link
            assert not address.fragment or f'id="{unquote(address.fragment)}"' in target.read_text(
                "utf-8"
            ), link


def test_search_finds_sdrl(page):
    page.goto("search.html?q=SDRL")
    expect(page.locator("ul.search")).to_contain_text("Glossary")


def test_the_menu_opens_on_a_phone(page):
    page.set_viewport_size(PHONE)
    page.goto("index.html")
    link = page.get_by_role("link", name="The explorer")
    expect(link).not_to_be_in_viewport()
    page.locator("button.primary-toggle:visible").click()
    expect(link).to_be_in_viewport()


def shown(page, name):
    return float(page.locator(f'[data-figure="{name}"]').inner_text().replace(",", "").rstrip("%"))


@pytest.mark.parametrize(
    ("process", "method", "m", "shift", "button", "rule"),
    [
        (ZIP(0.55, 2.5), "mle", 60, (0, 1, 1), "The paper's L", None),
        (ZIP(0.7, 8), "mom-unbiased", 400, (2, 1, 1.5), "Centred L", "centred"),
        (ZIB(0.55, 20, 0.12), "mle", 400, (3, 0.8, 1), "Adjusted L*", "closest"),
        (ZIB(0.9, 250, 0.01), "mom-unbiased", 400, (1, 1, 1.2), "Guaranteed L", "guaranteed"),
    ],
)
def test_the_explorer_shows_the_librarys_figures(page, process, method, m, shift, button, rule):
    page.goto("explorer.html")
    for name, value in {"process": process, "method": method, "m": m, "shift": shift[0]}.items():
        page.select_option(f'#zi-explorer [name="{name}"]', str(value))
    page.get_by_role("button", name=button).click()

    known = choose_L(process, 200)
    target = known.run_length.arl if rule == "closest" else 200
    L = choose_L(process, target, m, method, rule, confidence=0.8).L if rule else known.L
    in_control, actual = run_length(process, L, m, method), process.shifted(*shift[1:])
    result = in_control.under(actual)
    expected = {
        "L": L,
        "arl": result.arl,
        "sdarl": result.sdarl,
        "median": result.arl_quantile(0.5),
    }
    expected["known"] = run_length(process, L, actual=actual).arl
    assert {name: shown(page, name) for name in expected} == pytest.approx(expected, abs=0.0051)
    assert shown(page, "below") == pytest.approx(100 * in_control.prob_arl_below(200), abs=0.051)
    likeliest = in_control.charts.nlargest(1, "probability").squeeze()
    description = page.locator('[data-plot="ucl"]').get_attribute("aria-label")
    assert f"UCL {likeliest.ucl:.0f}: {likeliest.probability:.1%}" in description


def test_the_explorer_works_by_keyboard_from_a_file_and_its_address_can_be_shared(page, built):
    path = built / "html" / "explorer.html"
    assert path.stat().st_size < 1_500_000
    page.goto(
        f"{path.as_uri()}?{urlencode({'process': 'ZIP(0.9, 1)', 'm': 400, 'method': 'nonsense'})}"
    )
    before = shown(page, "L")
    page.get_by_role("slider").press("ArrowRight")
    state = shown(page, "L"), shown(page, "arl")
    assert state[0] > before
    page.goto(page.url)
    assert (shown(page, "L"), shown(page, "arl")) == state
    assert state[1] == pytest.approx(run_length(ZIP(0.9, 1), state[0], 400).arl, abs=0.0051)
