"""The site that `make docs` built, in a real browser."""

import json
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
from tools.downloads import ARCHIVE, NOTEBOOK_FOLDER, OFFERED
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
# Text whose contrast with what lies behind it is below the 4.5 that WCAG asks for.
FAINT = """() => {
    const channels = colour => colour.match(/[\\d.]+/g).map(Number);
    const over = ([r, g, b, a = 1], below) => [r, g, b].map((x, n) => a * x + (1 - a) * below[n]);
    const behind = node => node
        ? over(channels(getComputedStyle(node).backgroundColor), behind(node.parentElement))
        : [255, 255, 255];
    const linear = x => x > 10 ? ((x / 255 + 0.055) / 1.055) ** 2.4 : x / 3295;
    const light = ([r, g, b]) => 0.05 + 0.2126 * linear(r) + 0.7152 * linear(g) + 0.0722 * linear(b);
    const hasText = node => [...node.childNodes].some(child => child.nodeType == 3 && child.data.trim());
    return [...document.querySelectorAll("body *:not(.headerlink, mjx-container *)")].filter(node => {
        if (!hasText(node) || !node.checkVisibility({visibilityProperty: true})) return false;
        const back = behind(node);
        const ratio = light(over(channels(getComputedStyle(node).color), back)) / light(back);
        return Math.max(ratio, 1 / ratio) < 4.5;
    }).map(node => node.outerHTML.slice(0, 100));
}"""
# A number with an exponent that lies on two lines. Of one with many digits, only the end must hold together.
BROKEN_NUMBERS = """() => {
    const texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
    const broken = [];
    for (let text; text = texts.nextNode(); )
        for (const number of text.data.matchAll(/\\de-\\d+/g)) {
            if (text.parentElement.closest("pre, code")) continue;
            const range = new Range();
            range.setStart(text, number.index);
            range.setEnd(text, number.index + number[0].length);
            if (new Set([...range.getClientRects()].map(box => box.top)).size > 1) broken.push(text.data);
        }
    return broken;
}"""
# A table must fit its box, or say that it scrolls.
TABLES_ARE_HONEST = """() => [...document.querySelectorAll("article table")].every(({parentElement: box}) =>
    box.scrollWidth > box.clientWidth + 1 == getComputedStyle(box, "::before").content.includes("Scroll"))"""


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
    page.add_style_tag(content="* { transition: none !important }")
    for scheme in "dark", "light":
        page.emulate_media(color_scheme=scheme)
        expect(page.locator("html")).to_have_attribute("data-theme", scheme)
        assert page.evaluate(FAINT) == [], scheme
    for width in DESKTOP_WIDTHS:
        page.set_viewport_size({"width": width - SCROLLBAR, "height": 900})
        assert page.evaluate(CODE_CUT_OFF) == page.evaluate(CELLS_THAT_WRAP) == [], f"at {width} px"
    page.set_viewport_size(PHONE)
    assert page.evaluate(CUT_OFF) == page.evaluate(BROKEN_NUMBERS) == []
    page.wait_for_function(TABLES_ARE_HONEST, timeout=10_000)


def test_faint_text_and_broken_numbers_would_be_noticed(visit, server):
    page = visit(server, "index.html")
    page.set_content('<article><p style="color: #888; width: 0">3e-10</p><p>plain</p></article>')
    assert len(page.evaluate(FAINT)) == len(page.evaluate(BROKEN_NUMBERS)) == 1


@pytest.mark.parametrize("width", [1024, 1280, 1920])
def test_folding_the_sidebar_cuts_nothing_off(visit, server, width):
    page = visit(server, "05_methods.html", viewport={"width": width, "height": 800})
    page.add_style_tag(content="* { transition: none !important }")
    page.locator("button.primary-toggle:visible").click()
    expect(page.locator(".bd-sidebar-primary .bd-links")).to_be_hidden()
    article = page.locator("article h1").bounding_box()
    assert article["x"] >= 8 and article["x"] + article["width"] <= width


def test_a_figure_opens_on_a_phone(visit, server):
    page = visit(server, "09_moon.html", viewport=PHONE, has_touch=True, is_mobile=True)
    page.locator(".cell_output img").first.tap()
    page.wait_for_url("**/*.png")


def test_the_front_page_and_each_chapter_offer_their_downloads(visit, server):
    for source in OFFERED:
        [name] = (name for name in PAGES if name.endswith(f"{source.stem}.html") and "numerics" not in name)
        assert parsed(SITE / name).select_one("h1 + p a[download]")["href"].endswith(f"/{source.name}")
    for name, text, file in [
        ("index.html", ARCHIVE, ARCHIVE),
        ("howto/own_map.html", "Download this notebook", f"{NOTEBOOK_FOLDER}/own_map.ipynb"),
    ]:
        page = visit(server, name)
        with page.expect_download() as download:
            page.get_by_role("link", name=text).click()
        assert download.value.path().read_bytes() == (SITE / file).read_bytes()
        assert file.endswith(download.value.suggested_filename)


def test_copy_buttons_give_code_that_runs(visit, server):
    def copied(name, selector):
        page = visit(server, name, permissions=["clipboard-read", "clipboard-write"])
        page.locator(f"{selector} button.copybtn").first.click()
        return page.evaluate("navigator.clipboard.readText()")

    names = {}
    exec(copied("01_quasiperiodicity.html", ".cell_input"), names)
    assert {"np", "bn", "plt"} <= names.keys()
    example = copied("docs/api.html", "[id='babylon_nb.weights'] + dd")
    assert example.strip() == 'weights(4, "sin2").round(12)'


def test_an_answer_is_folded_until_it_is_asked_for(visit, server):
    answer = visit(server, "01_quasiperiodicity.html").locator("details.answer").first
    expect(answer.locator(".cell_input")).to_be_hidden()
    answer.locator("summary").press("Enter")
    expect(answer.locator(".cell_input")).to_be_visible()


def test_mentions_are_links():
    links = {(a.text, a["href"]) for a in parsed(SITE / "04_weighted_birkhoff.html").select("article p a")}
    assert links >= {
        ("Chapter 5", "05_methods.html"),
        ("bn.asarray", "docs/api.html#babylon_nb.asarray"),
        ("birkhoff_average", "docs/api.html#babylon_nb.birkhoff_average"),
        ("observable", "docs/glossary.html#observable"),
    }
    links = {(a.text, a["href"]) for a in parsed(SITE / "docs/glossary.html").select("#window a")}
    assert links >= {("Chapters 4", "../04_weighted_birkhoff.html"), ("8", "../08_frequency_maps.html")}


@pytest.mark.parametrize(
    ("word", "chapter"), [("Siegel", "02_siegel_disk"), ("Henon", "03_henon_siegel_ball")]
)
def test_search_finds_a_chapter_and_quotes_only_prose(visit, server, word, chapter):
    page = visit(server, "index.html")
    page.keyboard.press("Control+k")
    page.locator("input[name=q]:visible").fill(word)
    page.keyboard.press("Enter")
    page.wait_for_url("**/search.html*")
    expect(page.locator(".search-summary")).to_contain_text("finished", timeout=60_000)
    page.wait_for_load_state("networkidle")
    snippets = page.locator("#search-results .context").all_inner_texts()
    assert snippets and not re.search(r"\\[a-zA-Z(\[]|\.pdf|Contents|Download", " ".join(snippets))
    page.locator(f"#search-results li:nth-child(-n + 8) a[href*='{chapter}']").first.click(timeout=5000)
    page.wait_for_url(f"**/{chapter}.html*")


def test_reference_has_an_example_and_a_guide_for_every_public_name():
    reference = parsed(SITE / "docs/api.html")
    assert not re.search("<factory>|Call self|-----", reference.article.text)
    for name in public_names():
        entry = reference.find(id=name).find_next_sibling("dd")
        assert ">>>" in entry.text and "Explained in" in entry.text, name
    links = {a["href"] for a in reference.find(id="babylon_nb.analyze").parent.select(".field-list a")}
    assert links >= {"#babylon_nb.Torus", "../06_torus_fit.html", "analyze.html"}


@pytest.mark.parametrize("index", range(len(EXPLORERS)), ids=EXPLORERS)
def test_an_explorer_opens_on_an_answer_and_most_of_its_pictures_have_one(index):
    explorer = parsed(SITE / "explorers.html").select(".explorer")[index]
    # A refusal is a sentence in place of a panel, and a title has no full stop.
    refused = {
        x["picture"]: x["readout"].endswith(".") for x in json.loads(explorer["data-frames"])["frames"]
    }
    assert not refused[explorer.img["src"].rpartition("/")[2]] and sum(refused.values()) < len(refused) / 2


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


def test_a_slow_picture_shows_that_it_is_loading(visit, server):
    page, held = visit(server, "explorers.html"), []
    page.wait_for_load_state("networkidle")
    page.route(f"**/{FOLDER}/*", lambda route: held.append(route))
    explorer = page.locator(".explorer").first
    explorer.get_by_role("slider").first.press("Home")
    sign = "getComputedStyle(document.querySelector('.explorer .panels'), '::after')"
    page.wait_for_function(f"{sign}.content.includes('Loading') && {sign}.visibility == 'visible'")
    for route in held:
        route.continue_()
    page.wait_for_function(f"{sign}.content == 'none'")


def test_an_explorer_is_a_still_picture_without_scripts(visit, server):
    explorer = visit(server, "explorers.html", java_script_enabled=False).locator(".explorer").first
    expect(explorer.get_by_role("img", name="orbit")).to_be_visible()
    expect(explorer.get_by_role("slider")).to_have_count(0)
