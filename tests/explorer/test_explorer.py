"""Explorers: their frames, their three faces, and the browser's arithmetic on hard models."""

import io
from base64 import b64decode

import ipywidgets
import numpy as np
import pytest
import sympy as sp
from PIL import Image

from browsing import assert_agrees, assert_sliders_matter, calculator, description_in
from models import DECAY, ROSS, SEIR, E, I, P, R, S, a, b, beta, g, k, mu, sigma, x, y
from probes import reference
from schisto import Axis, Curve, Every, Explorer, Model, Points, Pulse, Readout, Slider, t
from schisto.explorer.lab import Canvas, widget
from schisto.explorer.web import description, markup
from tools.website.bundles import bundle

TIME, SHARE = Axis("Time", 0, 10, "years"), Axis("Infected", 0, 1, "%")
RATE = Slider(k, "Rate", [0.1, 0.5, 2], 0.5, "per year")


def decay(**changes):
    parts = {"title": "Decay", "sliders": [RATE], "x": TIME, "y": SHARE, "curves": [Curve("Left", x)]}
    parts |= {"readouts": [Readout("At the end", x, "%")], "model": DECAY, "initial": {x: 1}}
    return Explorer(**parts | changes)


def formula(curve, **changes):
    return decay(**{"curves": [Curve("Formula", curve)], "readouts": [], "model": None} | changes)


HARD = {
    "stiff, with pulses whose size and interval slide": lambda: decay(
        model=ROSS,
        initial={P: 0.5, y: 0.01},
        values={a: 40, b: 30, g: 0.25},
        sliders=[
            Slider(mu, "Snail deaths", [4, 12, 5000], 12),
            Slider(k, "Cured", [0, 0.8, 1], 0.8),
            Slider(sigma, "Interval", [0.1, 1, 7], 1),
        ],
        pulses=[Pulse(Every(sigma), {P: (1 - k) * P}), Pulse([1, 2.5], {y: y / 10})],
        curves=[Curve("People", P), Curve("Snails", y)],
        readouts=[Readout("Fate", a * b / (g * mu) > 1, words=("dies out", "persists"))],
    ),
    "weekly pulses, as the model turns stiff": lambda: decay(
        model=Model({x: 1 - x, y: k * (x - y) * sp.exp(12 * P), P: (1 - P) / 3}),
        initial={x: 1, y: 0, P: 0},
        pulses=[Pulse(Every(sp.Rational(1, 52)), {x: x / 2})],
        curves=[Curve("Follower", y, style="dashed")],
    ),
    "a seasonal epidemic": lambda: decay(
        model=Model(
            {
                state: rate.subs(beta, 80 * (1 + k * sp.cos(2 * sp.pi * t) / 4))
                for state, rate in SEIR.rates.items()
            }
        ),
        initial={S: 0.9, E: 0, I: 1e-4, R: 0.1},
        values={mu: 0.2, sigma: 30, g: 20},
        curves=[Curve("Susceptible", S)],
        readouts=[],
    ),
    "seasons that switch": lambda: decay(
        model=Model(
            {x: sp.Piecewise((k, sp.Mod(t, 1) < 0.3142), (0, True)) * (1 - x) - x * sp.Heaviside(t - 4.01)}
        ),
        initial={x: 0},
    ),
    "regrowth from almost nothing, on a log axis": lambda: decay(
        model=Model({x: 4 * x * (1 - x)}),
        pulses=[Pulse([1], {x: x * k * 1e-12})],
        y=Axis("Infected", 1e-14, 1, log=True),
    ),
    "a phase plane with nullclines": lambda: decay(
        model=ROSS,
        initial={P: 0.9, y: 0},
        values={a: 2, g: 1, mu: 1, b: 3},
        sliders=[Slider(k, "Marker", [0, 0.5], 0)],
        x=SHARE,
        along=x,
        until=30,
        curves=[Curve("Path", y, x=P), Curve("Steady", b * x / (b * x + mu)), Curve("Upright", x=k)],
        readouts=[Readout("People", P, "%")],
    ),
    "a formula with gaps and poles": lambda: formula(sp.sqrt(k * t - 1) / 5 + sp.Min(k, 1) / t),
    "a formula on a log axis": lambda: formula(t / (k + t), x=Axis("Dose", 0.01, 100, log=True)),
    "a stored function": lambda: formula(
        y,
        sliders=[RATE, Slider(a, "Shape", {"flat": 0, "steep": 3}, 3)],
        function=lambda rate, shape: {t: np.arange(11), y: np.exp(-rate * np.arange(11)) / (1 + shape)},
        readouts=[Readout("Last", y, digits=3)],
    ),
}


def shown(browser, explorer):
    page = browser.new_page()
    page.set_content(markup(explorer, "") + f"<script>{bundle('explorers.js')}</script>")
    return page


def test_a_frame_follows_the_closed_form():
    times, left = decay().frame([2]).curves[0]
    assert (times[0], times[-1]) == (0, 10)
    assert left == pytest.approx(np.exp(-2 * times), abs=1e-8)
    assert repr(decay()) == f"Decay. Rate: 0.5 per year. At the end: {np.exp(-5):.1%}."


def test_a_slider_passes_through_zero_and_keeps_its_small_values():
    assert Slider(k, "Change", np.arange(-0.3, 0.31, 0.1), 0).texts[2:5] == ["−0.1", "0", "0.1"]
    assert Slider(k, "Dose", [1e-20, 1], 1).positions == [1e-20, 1]


def test_one_bundle_has_all_three_faces():
    faces, _ = decay()._repr_mimebundle_()
    assert faces["application/vnd.jupyter.widget-view+json"]["model_id"]
    assert description_in(faces["text/html"])["sliders"][0]["texts"][1] == "0.5 per year"
    assert Image.open(io.BytesIO(b64decode(faces["image/png"]))).width >= 600


def test_the_widgets_redraw_and_reset():
    explorer = decay()
    _, picture, readouts, row, reset = widget(explorer, Canvas(explorer)).children
    label, control = row.children
    assert isinstance(control, ipywidgets.IntSlider)
    first = bytes(picture.value)
    control.value = 0
    assert bytes(picture.value) != first
    assert f"{np.exp(-1):.1%}" in readouts.value
    assert "0.1 per year" in label.value
    reset.click()
    assert bytes(picture.value) == first


@pytest.mark.parametrize("case", HARD)
def test_the_browser_agrees_with_scipy(browser, case):
    explorer = HARD[case]()
    assert_agrees(calculator(browser), description(explorer), reference(explorer))


def test_the_comparisons_notice_a_wrong_curve_and_an_idle_slider(browser):
    with pytest.raises(AssertionError, match="off by"):
        assert_agrees(calculator(browser), description(decay(initial={x: 0.9998})), reference(decay()))
    idle = decay(initial={x: 0})
    with pytest.raises(AssertionError, match="barely changes"):
        assert_sliders_matter(description(idle), reference(idle))


def test_a_setting_that_blows_up_says_so_on_both_faces(browser):
    explorer = decay(model=Model({x: k * x**2}), initial={x: 0.1})
    _, _, readouts, row, _ = widget(explorer, Canvas(explorer)).children
    row.children[1].value = 2
    assert "solver failed" in readouts.value
    page = shown(browser, explorer)
    page.get_by_role("slider").press("End")
    assert "solver failed" in page.locator(".problem").inner_text()
    page.get_by_role("button", name="Reset").click()
    assert page.locator(".problem").inner_text() == ""


def test_both_faces_write_a_read_out_alike(browser):
    values = [2.125, -2.125, -0.001, sp.log(k - 1)]
    explorer = decay(readouts=[Readout("Value", value, digits=2) for value in values])
    expected = ["2.13", "−2.13", "0.00", "none"]
    assert [text for _, text in explorer.texts(explorer.default_frame)] == expected
    assert shown(browser, explorer).locator("dd").all_inner_texts() == expected


def test_labels_stay_text(browser):
    label = "</script><b>a < b & $c$</b>"
    explorer = decay(
        title=label,
        sliders=[Slider(k, label, [1, 2], 1, label)],
        curves=[Curve(label, x)],
        points=[Points(label, [1], [0.5])],
        readouts=[Readout(label, x)],
        x=Axis(label, 0, 1),
    )
    page = shown(browser, explorer)
    assert page.locator("b").count() == 0
    assert page.locator(".schisto-explorer").inner_text().count(label) == 7


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: decay(sliders=[]), "no entry for k"),
        (lambda: decay(values={k: 1}), "k is set twice"),
        (lambda: decay(values={a: 1}), "unknown symbol, a"),
        (lambda: decay(initial={}), "no entry for x"),
        (lambda: decay(until=5), "`until`"),
        (lambda: Slider(k, "Rate", [1, 2], 3), "3 among them"),
        (lambda: Curve("Left", x, style="wavy"), "style among"),
        (lambda: description(formula(sp.besselj(0, k * t))), "browser cannot compute"),
        (
            lambda: description(
                formula(y, sliders=[Slider(k, "K", range(2001), 0)], function=lambda _: {y: 1})
            ),
            "2,001 settings",
        ),
    ],
)
def test_a_mistake_is_named(mistake, message):
    with pytest.raises(ValueError, match=message):
        mistake()
