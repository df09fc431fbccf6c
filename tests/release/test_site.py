"""The site that `make docs` built, in a real browser."""

import re
import threading
from functools import cache, partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote, urlsplit

import pytest
from bs4 import BeautifulSoup

from tools.api import public_names
from tools.site import SITE

PAGES = sorted(name for path in SITE.rglob("*.html") if (name := str(path.relative_to(SITE)))[0] != "_")
PHONE = {"width": 375, "height": 700}
PROSE = """() => {
    const article = document.querySelector("article, main").cloneNode(true);
    article.querySelectorAll("pre, code, script, mjx-container").forEach(node => node.remove());
    return article.textContent;
}"""
# A box that clips or scrolls must itself fit, and then what is in it does not matter.
CUT_OFF = """() => [...document.querySelectorAll("article *")].filter(node => {
    for (let up = node.parentElement; up.tagName != "ARTICLE"; up = up.parentElement)
        if (getComputedStyle(up).overflowX != "visible") return false;
    return node.getBoundingClientRect().right > innerWidth + 1 && !node.closest("mjx-assistive-mml");
}).map(node => node.outerHTML.slice(0, 100))"""


@pytest.fixture(scope="module")
def server():
    """Serves the site below the root, as GitHub Pages does."""
    handler = partial(SimpleHTTPRequestHandler, directory=SITE.parent)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as running:
        threading.Thread(target=running.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{running.server_port}/{SITE.name}"
        running.shutdown()


@cache
def parsed(path):
    return BeautifulSoup(path.read_text("utf-8"), "html.parser")


@cache
def anchors(path):
    return {"", *(tag["id"] for tag in parsed(path).select("[id]"))}


@pytest.mark.parametrize("name", PAGES)
def test_links_lead_somewhere(name):
    for tag in parsed(SITE / name).select("[href], [src]"):
        link = urlsplit(tag.get("href", tag.get("src")))
        if not (link.scheme or link.netloc):
            target = ((SITE / name).parent / unquote(link.path)).resolve() if link.path else SITE / name
            assert target.is_file() and target.is_relative_to(SITE), tag
            assert target.suffix != ".html" or unquote(link.fragment) in anchors(target), tag


@pytest.mark.parametrize("name", PAGES)
def test_page_reads_well(visit, server, name):
    page = visit(server, name)
    page.evaluate("window.MathJax?.startup?.promise")
    assert not re.search(r"\\[a-zA-Z(\[]|\$", page.evaluate(PROSE)), "raw TeX"
    assert not page.locator("mjx-merror, .math:not(:has(mjx-container)), mjx-mtext[style*=red]").count()
    assert not re.search(
        r"(?m)^#\|", "\n".join([page.evaluate(PROSE), *page.locator("pre").all_text_contents()])
    )
    for image in page.locator("article img").all():
        assert " " in image.get_attribute("alt") and image.evaluate("image => image.naturalWidth")
    page.set_viewport_size(PHONE)
    assert page.evaluate(CUT_OFF) == []


def test_search_finds_siegel(visit, server):
    page = visit(server, "index.html")
    page.keyboard.press("Control+k")
    page.locator("input[name=q]:visible").fill("Siegel")
    page.keyboard.press("Enter")
    page.wait_for_url("**/search.html*")
    page.locator("#search-results a[href*='02_siegel_disk']").first.click()
    page.wait_for_url("**/02_siegel_disk.html*")
    assert "Siegel disk" in page.inner_text("article h1")


def test_reference_has_an_example_of_every_public_name():
    reference = parsed(SITE / "docs/api.html")
    for name in public_names():
        assert ">>>" in reference.find(id=name).find_next_sibling("dd").text, name


def test_each_explorer_has_a_still():
    page = parsed(SITE / "explorers.html")
    assert len(page.select("article img")) == len(page.select(".still")) == len(page.select("article h2")) > 0
