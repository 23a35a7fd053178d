"""An explorer's buttons for named options, and on the site its pin, readings, link and full screen."""

import ipywidgets
import numpy as np
import pytest
import sympy as sp
from playwright.sync_api import expect

from models import a, k
from schisto import Axis, Curve, Explorer, Points, Readout, Slider, t
from schisto.explorer.lab import Canvas, widget
from schisto.explorer.web import markup
from tools.website.bundles import bundle

LEFT = a * sp.exp(-k * t)
DECAY = Explorer(
    "Decay, in two villages",
    [Slider(k, "Rate", [-0.01, 0.1, 0.5], 0.1, "per year"),
     Slider(a, "Village", {"Upper": 1, "<b>": 0.5}, 1)],
    Axis("Time", 0, 10, "years"), Axis("Infected", 0, 1, "%"),
    [Curve("Left", LEFT)], [Readout("At the end", LEFT, "%")], [Points("Survey", [5], [0.25])],
)  # fmt: skip


@pytest.fixture
def page(browser, tmp_path):
    """The explorer, in a shut fold far down a page on the disk, opened by a link to it."""
    path = tmp_path / "page.html"
    path.write_text(
        f"<!DOCTYPE html><meta charset=utf-8><style>{bundle('book.css')} body {{ padding: 3000px 0 }}</style>"
        f"<details>{markup(DECAY, '')}</details><script>{bundle('explorers.js')}</script>",
        encoding="utf-8",
    )
    with browser.new_page(has_touch=True, permissions=["clipboard-read", "clipboard-write"]) as opened:
        opened.goto(path.as_uri() + "#explorer-decay-in-two-villages")
        yield opened


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def drawn(page, layer):
    return page.locator(f".plot .{layer} path").get_attribute("d")


def left(start, rate, time=10):
    return f"{start * np.exp(-rate * time):.1%}"


@pytest.mark.parametrize(
    ("names", "is_choice"),
    [(["once", "yearly"], True), (["1954, dry", "1956, wet"], True), (["−1/2", "1"], False),
     (["5%", "10%"], False), (["1 week", "2 weeks"], False)],
)  # fmt: skip
def test_names_are_buttons_unless_they_are_quantities(names, is_choice):
    assert Slider(k, "Which", dict(zip(names, (0, 1), strict=True)), 0).is_choice == is_choice


def test_named_options_are_buttons_in_jupyterlab():
    _, _, readouts, _, row, reset = widget(DECAY, Canvas(DECAY)).children
    buttons = row.children[1]
    assert isinstance(buttons, ipywidgets.ToggleButtons)
    buttons.label = "<b>"
    assert left(0.5, 0.1) in readouts.value
    reset.click()
    assert buttons.label == "Upper"


def test_named_options_are_buttons_on_the_site(page):
    expect(page.get_by_role("slider")).to_have_count(1)
    page.get_by_role("group", name="Village", exact=True).get_by_role("radio", name="<b>").tap()
    expect(page.locator("dd")).to_have_text(left(0.5, 0.1))
    page.get_by_role("radio", name="<b>").press("ArrowLeft")
    expect(page.locator("dd")).to_have_text(left(1, 0.1))


def test_pinned_curves_stay_while_a_slider_moves_and_say_their_setting(page):
    before = drawn(page, "curves")
    press(page, "Pin")
    page.get_by_role("slider").press("End")
    assert drawn(page, "pinned") == before != drawn(page, "curves")
    expect(page.locator("dd")).to_have_text([left(1, 0.5), f"pinned: {left(1, 0.1)}"])
    expect(page.locator(".note").first).to_contain_text("Rate, k: 0.1 per year")
    page.set_viewport_size({"width": 400, "height": 700})
    press(page, "Reset")
    page.wait_for_function("document.querySelector('.plot').viewBox.baseVal.width < 400")
    assert drawn(page, "pinned") == drawn(page, "curves") != before
    press(page, "Unpin")
    assert drawn(page, "pinned") == ""


@pytest.mark.parametrize("way", ["mouse", "touch", "keyboard"])
def test_values_are_read_off_the_figure(page, way):
    dot = page.locator(".plot .dots").bounding_box()
    place = (dot["x"] + dot["width"] / 2, dot["y"] - 40)
    if way == "keyboard":
        for _ in range(5):
            page.locator(".plot").press("PageUp")
    else:
        (page.mouse.move if way == "mouse" else page.touchscreen.tap)(*place)
    reading = page.locator(".reading")
    time = float(reading.locator("b").inner_text().split()[1])
    height = float(reading.get_by_text("Left").inner_text().split()[1].removesuffix("%"))
    assert time == pytest.approx(5, abs=0.03)
    assert height == pytest.approx(100 * np.exp(-0.1 * time), abs=0.1)
    expect(reading).to_contain_text("Survey: 25.0%")


def test_a_finger_that_scrolls_from_a_sliders_track_leaves_it_as_it_was(page):
    box, touch = page.get_by_role("slider").bounding_box(), page.context.new_cdp_session(page)
    x, y = box["x"] + 0.95 * box["width"], box["y"] + box["height"] / 2
    touch.send("Input.dispatchTouchEvent", {"type": "touchStart", "touchPoints": [{"x": x, "y": y}]})
    expect(page.locator("dd")).to_have_text(left(1, 0.5))
    for top in (y - 20, y - 40, y - 60):
        touch.send("Input.dispatchTouchEvent", {"type": "touchMove", "touchPoints": [{"x": x, "y": top}]})
    touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    expect(page.locator("dd")).to_have_text(left(1, 0.1))


def test_a_copied_link_restores_the_settings_and_the_pin(page):
    press(page, "Pin")
    page.get_by_role("slider").press("Home")
    page.get_by_role("radio", name="<b>").check()
    before = drawn(page, "curves"), drawn(page, "pinned")
    press(page, "Copy link")
    expect(page.get_by_text("Link copied")).to_be_visible()
    page.goto(page.evaluate("navigator.clipboard.readText()"))
    expect(page.locator(".plot")).to_be_in_viewport()
    expect(page.locator("dd").first).to_have_text(left(0.5, -0.01))
    page.wait_for_function(
        "d => document.querySelector('.curves path').getAttribute('d') == d", arg=before[0]
    )
    assert drawn(page, "pinned") == before[1]


def test_where_the_clipboard_is_refused_the_link_is_shown(page):
    page.evaluate("delete Navigator.prototype.clipboard")
    press(page, "Copy link")
    assert "?set=0.1_1#explorer-decay" in page.get_by_label("Copy this link").input_value()


@pytest.mark.parametrize("query", ["set=0.5", "set=0.2_1", "set=0.5_1_1", "set=<b>_", "set=0.5_1&pin=x"])
def test_a_link_that_does_not_fit_says_so_and_changes_nothing(page, query):
    page.goto(page.url.replace("#", f"?{query}#"))
    expect(page.get_by_text("do not fit this figure")).to_be_visible()
    expect(page.locator("dd")).to_have_text(left(1, 0.1))


@pytest.mark.parametrize("is_allowed", [True, False])
def test_it_fills_the_screen_or_else_the_window_and_comes_back(page, is_allowed):
    if not is_allowed:
        page.evaluate("delete Element.prototype.requestFullscreen")
    root = page.locator(".schisto-explorer")
    before = root.bounding_box()
    press(page, "Full screen")
    expect(page.get_by_role("button", name="Leave full screen")).to_be_focused()
    assert page.evaluate("document.fullscreenElement !== null") == is_allowed
    assert root.bounding_box() == {"x": 0, "y": 0, **page.viewport_size}
    assert page.locator(".plot").bounding_box()["height"] > 500
    page.get_by_role("slider").press("End")
    expect(page.locator("dd")).to_have_text(left(1, 0.5))
    press(page, "Leave full screen")
    expect(page.get_by_role("button", name="Full screen", exact=True)).to_be_focused()
    assert root.bounding_box()["width"] == before["width"]
