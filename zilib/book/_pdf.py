"""The whole book as one PDF: the site's pages are joined, and Chromium prints them."""

import io
import os
import shutil
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import matplotlib as mpl
import yaml

from zilib import _validate
from zilib._reports import html
from zilib._version import __version__

TOOLS = ("bs4", "playwright", "pypdf")
BROWSERS = (
    *("chromium", "chromium-browser", "google-chrome", "msedge"),
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    r"C:\Program Files\Google\Chrome\Application\chrome.exe",
    r"C:\Program Files (x86)\Microsoft\Edge\Application\msedge.exe",
)
SCREEN_ONLY = ".headerlink, .hide > summary, .toctree-wrapper, .zi-downloads, .zi-screen"
PATIENCE = 300_000  # milliseconds


def find_browser() -> str:
    """Checks all that printing needs, so that a long build does not fail at its end."""
    _validate.installed("--pdf", TOOLS, "book,pdf")
    named = os.environ.get("ZILIB_BROWSER")
    if browser := next(filter(None, map(shutil.which, [named] if named else BROWSERS)), None):
        return browser
    raise ValueError(
        f"--pdf needs Chromium, Chrome or Edge, and found none{f' at {named}' if named else ''}. "
        "Install one (on Debian, apt-get install chromium), or set ZILIB_BROWSER to its path."
    )


def write_pdf(site: Path, stage: Path, browser: str) -> None:
    """Write `site`/book.pdf."""
    from playwright.sync_api import Error, sync_playwright
    from pypdf import PdfReader

    joined, toc = site / "print.html", yaml.safe_load((stage / "_toc.yml").read_bytes())
    # Also a page that was kept from an earlier build may have been given parameters.
    changed = any(b'"injected-parameters"' in run.read_bytes() for run in stage.glob("lab/*.ipynb"))
    joined.write_text(_joined(site, toc, changed), encoding="utf-8")
    options: dict[str, Any] = {"prefer_css_page_size": True, "print_background": True}
    try:
        with sync_playwright() as playwright:
            page = playwright.chromium.launch(executable_path=browser).new_page()
            page.goto(joined.as_uri(), timeout=PATIENCE)
            page.evaluate("MathJax.startup.promise.then(() => document.fonts.ready).then(() => 0)")
            # A browser cannot say on which page a chapter starts, so a first printing finds out.
            draft = PdfReader(io.BytesIO(page.pdf(**options)))
            numbers = {
                name.lstrip("/"): (draft.get_destination_page_number(place) or 0) + 1
                for name, place in draft.named_destinations.items()
            }
            page.evaluate("(numbers) => numberContents(numbers)", numbers)
            page.pdf(path=site / "book.pdf", outline=True, tagged=True, **options)
    except Error as error:
        raise ChildProcessError(f"The PDF could not be printed: {error.message}") from None
    joined.unlink()


def _joined(site: Path, toc: dict[str, Any], changed: bool) -> str:
    parts = [("", [toc["root"]])]
    parts += [(part["caption"], [c["file"] for c in part["chapters"]]) for part in toc["parts"]]
    pages = {name for _, names in parts for name in names}
    return html.page(
        "print.html",
        "zilib.book",
        parts=[(title, [_chapter(site, name, pages) for name in names]) for title, names in parts],
        version=__version__,
        changed=changed,
        fonts=Path(mpl.get_data_path(), "fonts", "ttf").as_uri(),
        mathjax=next(site.glob("_static/**/tex-chtml.js")).relative_to(site).as_posix(),
    )


def _chapter(site: Path, name: str, pages: set[str]) -> dict[str, str]:
    """A page's article, with ids and links that hold among all the others."""
    from bs4 import BeautifulSoup

    soup = BeautifulSoup((site / f"{name}.html").read_text("utf-8"), "html.parser")
    (article,) = soup.select("article.bd-article")
    for link in article.select("a[href='book.pdf']"):
        (link.parent or link).decompose()
    for element in article.select(SCREEN_ONLY):
        element.decompose()
    for element in article.select("[id]:not([id^=zi-])"):
        element["id"] = f"{name}--{element['id']}"
    for element in article.select("details"):
        element["open"] = ""
    for link in article.select("a[href]"):
        address = urlsplit(str(link["href"]))
        page = address.path.removesuffix(".html") or name
        if address.scheme:
            continue
        if page in pages:
            link["href"] = f"#{page}--{address.fragment}" if address.fragment else f"#{page}"
        else:
            link.unwrap()
    return {
        "name": name,
        "title": article.select("h1")[0].get_text(),
        "html": article.decode_contents(),
    }
