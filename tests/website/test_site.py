"""The built site, in real Chromium. Run `make book` first; `make test` does."""

import functools
import threading
from html.parser import HTMLParser
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest

from browsing import chromium, serious_violations
from tools.refresh import BOOK

pytestmark = pytest.mark.site

SITE = BOOK.parent / "_build" / "html"
SOURCES = (path for path in BOOK.rglob("*") if path.suffix in (".md", ".ipynb"))
PAGES = sorted(
    path.relative_to(BOOK.parent).with_suffix(".html").as_posix()
    for path in SOURCES
    if not {".ipynb_checkpoints", "assignments"} & set(path.parts)
)
#: axe-core is slow, so `make test` gives it one page with most kinds of content. `make test-access` does all.
SAMPLE = "book/01-treatment/estimates.html"
DRAWING = "root => [...root.querySelectorAll('.curves path')].map(path => path.getAttribute('d')).join()"


class Quiet(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@pytest.fixture(scope="module")
def address():
    assert SITE.exists(), "The site is not built. Run `make book`."
    with ThreadingHTTPServer(("127.0.0.1", 0), functools.partial(Quiet, directory=SITE)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched


def visit(browser, address, name, theme="light"):
    """Open a page on a phone-sized screen. Whatever goes wrong is collected in `page.faults`."""
    phone = {"viewport": {"width": 375, "height": 800}, "has_touch": True, "reduced_motion": "reduce"}
    page = browser.new_page(color_scheme=theme, **phone)
    page.set_default_timeout(120_000)  # A busy machine takes its time over a page of formulas.
    page.faults = faults = []

    def refuse(route):
        faults.append(f"Request to {route.request.url}")
        route.abort()

    page.route(lambda url: not url.startswith(address), refuse)
    page.on(
        "console",
        lambda message: message.type == "error" and faults.append(f"{message.text} {message.location}"),
    )
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.goto(address + name)
    page.evaluate("async () => { await window.MathJax?.startup.promise }")
    return page


@pytest.fixture(scope="module", params=PAGES)
def page(request, browser):
    """Each page, opened from the disk as it would be from a memory stick."""
    with visit(browser, f"{SITE.as_uri()}/", request.param) as opened:
        yield opened


def test_every_slider_has_a_name_and_moves_its_plot_and_reset_undoes_it(page):
    assert page.locator(".schisto-explorer:not(.live)").count() == 0
    faults = f"""roots => roots.flatMap(root => [...root.querySelectorAll('input')].filter(input => {{
        const drawing = () => ({DRAWING})(root), start = drawing();
        const ends = [input.min, input.max].map(end => {{
            input.value = end;
            input.dispatchEvent(new Event('input', {{bubbles: true}}));
            return root.querySelector('.problem').textContent ? null : drawing();
        }});
        root.querySelector('button').click();
        const spoken = input.labels[0].textContent.trim() && input.getAttribute('aria-valuetext');
        return !spoken || ends.includes(null) || ends.every(end => end == start) || drawing() != start;
    }}).map(input => `${{root.getAttribute('aria-label')}}: ${{input.id}}`))"""
    assert page.locator(".schisto-explorer").evaluate_all(faults) == []


def test_every_formula_is_typeset(page):
    # MathJax sets an unknown command in red, and does not call it an error.
    assert page.locator("mjx-merror, mjx-assistive-mml [mathcolor=red]").all_text_contents() == []
    assert page.locator("article .math:not(:has(mjx-container))").all_text_contents() == []
    assert [text for text in page.locator("article p").all_inner_texts() if "$" in text] == []


def test_solutions_start_folded_and_nothing_overflows_even_when_they_are_open(page):
    assert page.locator(".tag_solution:visible, .tag_keys").count() == 0
    page.evaluate("document.querySelectorAll('article details').forEach(fold => fold.open = true)")
    assert page.locator(".tag_solution:visible").count() == page.locator("details.solution").count()
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    # The theme clips the article, so a wide element could be cut off without widening the page.
    blocks = page.locator("article :is(p, li, h1, h2, h3, img, table, mjx-container, .schisto-explorer)")
    scrolling = "div.math, .text_html:not(:has(.schisto-explorer)), .pst-scrollable-table-container"
    cut_off = """(elements, scrolling) => elements
        .filter(element => element.getBoundingClientRect().right > 376 && !element.closest(scrolling))
        .map(element => element.textContent.slice(0, 60))"""
    assert blocks.evaluate_all(cut_off, scrolling) == []


def test_nothing_is_asked_of_the_network_and_the_console_is_clean(page):
    assert page.faults == []


def test_served_by_a_host_the_treatment_slider_answers_to_touch_and_keyboard(browser, address):
    with visit(browser, address, "book/01-treatment/model.html") as page:
        explorer = page.get_by_role("group", name="Prevalence under continuous treatment")
        slider, limit = (
            explorer.get_by_role("slider", name="Recovery by treatment"),
            explorer.locator("dd").last,
        )
        assert limit.inner_text() == f"{0.1 / (0.1 + 0.8 + 0.006):.1%}"
        slider.tap()
        assert slider.get_attribute("aria-valuetext") == "1.5 per year"
        assert limit.inner_text() == f"{0.1 / (0.1 + 1.5 + 0.006):.1%}"
        before = explorer.evaluate(DRAWING)
        slider.press("End")
        assert limit.inner_text() == f"{0.1 / (0.1 + 3 + 0.006):.1%}"
        assert explorer.evaluate(DRAWING) != before
        explorer.get_by_role("button", name="Reset").press("Enter")
        assert limit.inner_text() == f"{0.1 / (0.1 + 0.8 + 0.006):.1%}"
        assert page.faults == []


@pytest.mark.parametrize("theme", ["light", "dark"])
@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=() if name == SAMPLE else pytest.mark.access) for name in PAGES]
)
def test_axe_finds_nothing_serious_in_our_own_content(browser, name, theme):
    with visit(browser, f"{SITE.as_uri()}/", name, theme) as page:
        assert page.evaluate("document.documentElement.dataset.theme") == theme
        page.evaluate("document.querySelectorAll('article details').forEach(fold => fold.open = true)")
        assert serious_violations(page) == []


def test_without_javascript_an_explorer_shows_its_default_figure(browser):
    with browser.new_page(java_script_enabled=False) as page:
        page.goto((SITE / "book/01-treatment/model.html").as_uri())
        picture = page.get_by_role("img", name="Prevalence under continuous treatment")
        assert picture.bounding_box()["height"] > 200


def weight(path):
    """Bytes of a page and its figures, uncompressed."""
    figures = {target for target in Links(path).targets if "_images/" in target}
    return sum(each.stat().st_size for each in [path, *(path.parent / name for name in figures)])


def test_no_page_with_its_figures_weighs_over_a_megabyte_and_a_half():
    assert [name for name in PAGES if weight(SITE / name) > 1_500_000] == []


def test_the_site_offers_each_students_version_and_no_source_of_an_assignment():
    offered = [target for target in Links(SITE / "book/coursework.html").targets if target.endswith(".ipynb")]
    assert offered == [f"handouts/{path.name}" for path in sorted(BOOK.glob("assignments/*.ipynb"))]
    notebooks = list(SITE.rglob("*.ipynb"))
    assert [path for path in notebooks if b"BEGIN SOLUTION" in path.read_bytes()] == []


class Links(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.targets, self.anchors = [], {""}
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.targets += [value for name, value in attributes if name in ("href", "src")]
        self.anchors |= {value for name, value in attributes if name == "id"}


def test_every_internal_link_leads_somewhere():
    parsed = functools.cache(Links)
    broken = []
    for name in PAGES:
        for link in map(urlsplit, parsed(SITE / name).targets):
            if not link.scheme:
                target = (
                    Path((SITE / name).parent, unquote(link.path)).resolve() if link.path else SITE / name
                )
                if not target.is_file() or (link.fragment and link.fragment not in parsed(target).anchors):
                    broken.append(f"{name}: {link.geturl()}")
    assert broken == []
