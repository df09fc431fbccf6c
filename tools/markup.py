"""A Sphinx extension for what every page needs and no author should write: links, and help for phones."""

import re
import unicodedata
from collections.abc import Callable, Iterator
from functools import cache

from bs4 import BeautifulSoup, NavigableString, Tag
from docutils import nodes
from sphinx.search.en import SearchEnglish

from tools.api import chapters, public_names
from tools.notebooks import ROOT

Address = Callable[[str], str]  # from the name of a page, as seen from the present one
NOT_PROSE = "a, h1, h2, h3, h4, dt, pre, summary, .math, .cell, .explorer, .field-list strong"
CALL = re.compile(r"(?:bn\.)?(\w+)(\(.*\))?")
CHAPTERS = re.compile(r"\b[Cc]hapters?\s+\d+(?:(?:,|\s+and|\s+or|\s+to)\s+\d+\b(?!,\d))*")
EXPONENTIAL = re.compile(r"[-−]?\d[\d.]*e[-−+]\d+")
LISTING = re.compile(r"<pre>.*?</pre>", re.S)
LONG = 24  # characters; a number of float64's digits is shorter, even with a sign and an exponent


def prose(page: BeautifulSoup, leave: str = f"{NOT_PROSE}, code") -> Iterator[NavigableString]:
    barred = {id(text) for tag in page.select(leave) for text in tag.find_all(string=True)}
    return (
        text
        for text in page.find_all(string=True)
        if type(text) is NavigableString and id(text) not in barred
    )


def wrap(text: NavigableString, marks: list[tuple[tuple[int, int], Tag]]) -> None:
    """Put each span of a text inside its tag."""
    pieces, done = [], 0
    for (start, end), tag in marks:
        tag.string = text[start:end]
        pieces += [text[done:start], tag]
        done = end
    if pieces:
        text.replace_with(*pieces, text[done:])


def link(page: BeautifulSoup, address: str, kind: str) -> Tag:
    return page.new_tag("a", attrs={"href": address, "class": f"reference internal {kind}"})


def link_names(page: BeautifulSoup, address: Address, bare: bool) -> None:
    """Link `bn.name` to the reference, and with `bare` also `name` alone, unless in its own entry."""
    reference = address("docs/api").removesuffix("#")  # which is how Sphinx names the present page
    entries = {name.rpartition(".")[2]: name for name in public_names()}
    barred = {id(code) for tag in page.select(NOT_PROSE) for code in tag.find_all("code")}
    for code in page.find_all("code"):
        call = CALL.fullmatch(code.text)
        if not call or call[1] not in entries or id(code) in barred or not (bare or call[0][:3] == "bn."):
            continue
        entry = code.find_parent("dl", class_="py")
        if not (entry and entry.dt.get("id") == entries[call[1]]):
            code.wrap(link(page, f"{reference}#{entries[call[1]]}", "name"))


def link_chapters(page: BeautifulSoup, address: Address, own: str) -> None:
    """Link each number in "chapter 4" or "chapters 2 and 3"."""
    pages = {int(path.stem[:2]): path.stem for path in chapters().values() if path.stem != own}
    for text in prose(page):
        marks = []
        for mention in CHAPTERS.finditer(text):
            for number in re.compile(r"(?:\w+\s+)??(\d+)").finditer(text, *mention.span()):
                start = number.start(0 if number.start() == mention.start() else 1)
                if int(number[1]) in pages:
                    marks.append(
                        ((start, number.end()), link(page, address(pages[int(number[1])]), "chapter"))
                    )
        wrap(text, marks)


@cache
def terms() -> dict[str, re.Pattern]:
    """Each anchor in the glossary, and what counts as a mention: any name in its heading, or the plural."""
    found = {}
    for heading in re.findall(r"(?m)^## (.*)", (ROOT / "docs/glossary.md").read_text("utf-8")):
        names = "|".join(name.replace(" ", r"\s+") for name in heading.split(", "))
        found[nodes.make_id(heading)] = re.compile(
            rf"(?<![\w-])(?!(?-i:Windows))(?:{names})s?(?![\w-])", re.I
        )
    return found


def link_terms(page: BeautifulSoup, address: Address) -> None:
    """Link the first mention of each term to the glossary."""
    left = dict(terms())
    for text in prose(page):
        marks, done = [], 0
        mentions = [(found.span(), anchor) for anchor, term in left.items() if (found := term.search(text))]
        for (start, end), anchor in sorted(mentions):
            if start >= done:
                marks.append(((start, end), link(page, f"{address('docs/glossary')}#{anchor}", "term")))
                done = end
                del left[anchor]
        wrap(text, marks)


def keep_numbers_whole(page: BeautifulSoup) -> None:
    """A browser would break 3e-10 at its hyphen. Only a result's cells of many digits may break."""
    for cell in page.select(".babylon-result td"):
        if len(cell.text) > LONG:
            cell["class"] = "long"
    for text in prose(page, "pre, code, .math, .explorer, .babylon-result td:not(.long)"):
        whole = {"class": "whole"}
        spans = [
            (max(found.start(), found.end() - LONG // 2), found.end()) for found in EXPONENTIAL.finditer(text)
        ]
        wrap(text, [(span, page.new_tag("span", attrs=whole)) for span in spans])


def open_figures(page: BeautifulSoup) -> None:
    """A figure is a link to itself, so that a phone can show it at full size."""
    for image in page.select("img:not(a img, .explorer img)"):
        image.wrap(page.new_tag("a", attrs={"href": image["src"], "class": "figure-link"}))


def mark_up(app, name: str, template: str, context: dict, doctree) -> None:
    if doctree is None:
        return
    # Most of a page's tags colour its code, which needs nothing. It is set aside, since parsing is slow.
    listings = iter(LISTING.findall(context["body"]))
    page = BeautifulSoup(LISTING.sub("<pre></pre>", context["body"]), "html.parser")
    address = context["pathto"]
    # In the machinery's pages, `weights` or `load` is as likely to be a local name.
    inside = name.startswith(("numerics/", "interface/", "CONTRIBUTING"))
    link_names(page, address, bare=not inside)
    link_chapters(page, address, name)
    if not inside and name not in ("docs/glossary", "docs/api"):
        link_terms(page, address)
    keep_numbers_whole(page)
    open_figures(page)
    context["body"] = LISTING.sub(lambda _: next(listings), str(page))


class AccentsOptional(SearchEnglish):
    """Indexes each word without its accents too, so that a search for "Henon" finds Hénon."""

    def split(self, text: str) -> list[str]:
        plain = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", text))
        return super().split(text if plain == text else f"{text} {plain}")


def setup(app) -> dict:
    app.add_search_language(AccentsOptional)
    app.connect("html-page-context", mark_up)
    return {"parallel_read_safe": True}
