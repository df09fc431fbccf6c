"""The site that `make docs` built, in a real browser."""

import re
import threading
from functools import cache, partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote, urlsplit

import pytest
from bs4 import BeautifulSoup
from playwright.sync_api import expect

from babylon_nb.interface import explorers
from tools.api import public_names
from tools.frames import FOLDER, readout, stops
from tools.site import EXPLORER, EXPLORERS, SITE

PAGES = sorted(name for path in SITE.rglob("*.html") if (name := str(path.relative_to(SITE)))[0] != "_")
DESKTOP_WIDTHS = [1024, 1300, 1920]
SCROLLBAR = 15  # pixels of a window that the page does not get; a headless browser has none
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
# Code is cut off if it, or any box round it, has to be scrolled sideways.
CODE_CUT_OFF = """() => [...document.querySelectorAll("pre, code, .sig, .babylon-result")].filter(node => {
    const scrolls = box => getComputedStyle(box).overflowX != "visible" && box.scrollWidth > box.clientWidth;
    for (let box = node; box; box = box.parentElement) if (scrolls(box)) return true;
    return node.getBoundingClientRect().right > node.closest("article")?.getBoundingClientRect().right + 1;
}).map(node => node.textContent.slice(0, 100))"""
# Only a line beyond the formatter's 110 characters may wrap.
CELLS_THAT_WRAP = """() => [...document.querySelectorAll(".cell_input pre")].filter(node => {
    const height = node.offsetHeight;
    node.style.cssText = "white-space: pre; overflow: hidden";
    const wraps = node.offsetHeight < height;
    node.style.cssText = "";
    return wraps && !/.{111}/.test(node.textContent);
}).map(node => node.textContent.slice(0, 100))"""


class QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@pytest.fixture(scope="module")
def server():
    """Serves the site below the root, as GitHub Pages does."""
    handler = partial(QuietHandler, directory=SITE.parent)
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
    # An explorer's second image is the same picture, so it has no text of its own.
    for image in page.locator("article img:not(.panels img + img)").all():
        assert " " in image.get_attribute("alt")
        image.evaluate("image => { image.loading = 'eager'; return image.decode() }")
    page.evaluate("document.querySelectorAll('article details').forEach(fold => fold.open = true)")
    for width in DESKTOP_WIDTHS:
        page.set_viewport_size({"width": width - SCROLLBAR, "height": 900})
        assert page.evaluate(CODE_CUT_OFF) == page.evaluate(CELLS_THAT_WRAP) == [], f"at {width} px"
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


def test_site_is_under_100_mb():
    assert sum(path.stat().st_size for path in SITE.rglob("*")) < 100e6


def test_every_explorer_that_a_page_calls_is_live():
    calls = {name: EXPLORER.findall(parsed(SITE / name).article.text) for name in PAGES if name[0].isdigit()}
    assert {call for found in calls.values() for call in found} == set(EXPLORERS)
    for name, found in (calls | {"explorers.html": EXPLORERS}).items():
        assert len(parsed(SITE / name).select(".explorer")) == len(found), name


def shown_picture(explorer):
    """The bytes of the picture that both panels show."""
    [address] = set(explorer.locator("img").evaluate_all("panels => panels.map(panel => panel.src)"))
    return (SITE / urlsplit(address).path.removeprefix(f"/{SITE.name}/")).read_bytes()


def changed(explorer, action):
    """Do something, and wait for another picture."""
    before = explorer.locator("img").first.evaluate("panel => panel.src")
    action()
    expect(explorer.locator("img").first).not_to_have_js_property("src", before, timeout=60_000)


@pytest.mark.parametrize("name", EXPLORERS)
def test_keys_move_an_explorer_to_just_what_its_widget_shows(visit, server, name):
    page = visit(server, "explorers.html")
    explorer, widget = page.locator(".explorer").nth(EXPLORERS.index(name)), getattr(explorers, name)()
    assert shown_picture(explorer) == widget.picture.value
    explorer.locator("input, select").first.focus()
    moved = 0
    for control in widget.controls.values():
        twin, offered = explorer.get_by_label(control.description, exact=True), [*stops(control).items()]
        if len(offered) == 1:
            expect(twin).to_be_disabled()
            continue
        expect(twin).to_be_focused()
        key, (text, value) = ("Home", offered[0]) if control.value == offered[-1][1] else ("End", offered[-1])
        changed(explorer, partial(page.keyboard.press, key))
        control.value = value
        assert text == twin.evaluate("control => control.ariaValueText ?? control.selectedOptions[0].text")
        assert text in twin.locator("..").inner_text()
        assert shown_picture(explorer) == widget.picture.value
        assert explorer.get_by_role("status").inner_text() == readout(widget.figure) != ""
        page.keyboard.press("Tab")
        moved += 1
    assert moved >= 2


def test_a_finger_moves_an_explorer_on_a_phone(visit, server):
    page = visit(server, "02_siegel_disk.html", viewport=PHONE, has_touch=True, is_mobile=True)
    page.evaluate("window.MathJax?.startup?.promise")
    explorer = page.locator(".explorer")
    for slider in explorer.get_by_role("slider").all():
        size = slider.bounding_box()
        assert size["height"] >= 32 and size["width"] > 120
        changed(explorer, partial(slider.tap, position={"x": 5, "y": size["height"] / 2}))
    upper, lower = (panel.bounding_box() for panel in explorer.locator("img").all())
    assert upper["width"] > 300 and lower["y"] > upper["y"] + upper["height"] - 1


def test_frames_are_fetched_only_when_wanted(visit, server):
    page = visit(server, "explorers.html", viewport=PHONE)

    def fetched():
        addresses = page.evaluate("performance.getEntriesByType('resource').map(entry => entry.name)")
        return {address for address in addresses if f"/{FOLDER}/" in address}

    page.wait_for_load_state("networkidle")
    first_pictures = page.locator(".explorer img").evaluate_all("panels => panels.map(panel => panel.src)")
    assert (before := fetched()) < set(first_pictures)
    explorer = page.locator(".explorer").first
    changed(explorer, partial(explorer.get_by_role("slider").first.press, "Home"))
    assert len(fetched() - before - set(first_pictures)) == 1


def test_an_explorer_says_so_if_a_picture_is_damaged(visit, server):
    page = visit(server, "explorers.html")
    page.route(f"**/{FOLDER}/*", lambda route: route.fulfill(body="no picture"))
    explorer = page.locator(".explorer").first
    explorer.get_by_role("slider").first.press("Home")
    expect(explorer.get_by_role("status")).to_contain_text("did not load", timeout=60_000)
    page.unroute(f"**/{FOLDER}/*")
    changed(explorer, partial(explorer.get_by_role("slider").first.press, "ArrowRight"))
    expect(explorer.get_by_role("status")).to_contain_text("terms")


def test_an_explorer_is_a_still_picture_without_scripts(visit, server):
    explorer = visit(server, "explorers.html", java_script_enabled=False).locator(".explorer").first
    expect(explorer.get_by_role("img", name="orbit")).to_be_visible()
    expect(explorer.get_by_role("slider")).to_have_count(0)
