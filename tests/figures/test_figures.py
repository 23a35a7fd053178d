"""Axes, data points and the two standard diagrams."""

import matplotlib.pyplot as plt
import numpy as np
import pytest
from hypothesis import given, strategies
from matplotlib.quiver import Quiver
from scipy.stats import binomtest

from models import DECAY, ROSS, a, b, g, k, mu
from schisto import Arrow, Axis, Box, Points, axes, flow_diagram, phase_plane

PEOPLE, SNAILS = Axis("People", 0, 1, "%"), Axis("Snails", 0, 1, "%")


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def test_axes_show_units_and_per_cents():
    ax = axes(Axis("Time", 1, 1000, "days", log=True), Axis("Prevalence", 0, 0.5, "%"))
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Time (days)", "Prevalence (%)")
    assert [label.get_text() for label in ax.get_xticklabels()] == ["1", "10", "100", "1000"]
    assert [label.get_text() for label in ax.get_yticklabels()] == ["0", "10", "20", "30", "40", "50"]


@given(strategies.integers(0, 50), strategies.integers(1, 50))
def test_intervals_are_the_exact_binomial_ones(positive, more):
    for count in (positive, positive + more):
        points = Points.proportions("Survey", [0], [count], [positive + more])
        exact = binomtest(count, positive + more).proportion_ci()
        assert points.table()[2:, 0] == pytest.approx([exact.low, exact.high], abs=1e-9)


def test_a_phase_plane_has_the_right_nullclines_arrows_and_paths():
    ax = phase_plane(ROSS, {a: 2, b: 3, g: 1, mu: 1}, PEOPLE, SNAILS, starts=[(0.9, 0.05)])
    arrows, people_steady, snails_steady = ax.collections
    P, y = people_steady.get_paths()[0].vertices.T
    assert np.abs(2 * y * (1 - P) - P).max() < 1e-6
    P, y = snails_steady.get_paths()[0].vertices.T
    assert np.abs(3 * P * (1 - y) - y).max() < 1e-6
    assert isinstance(arrows, Quiver)
    assert (np.sign(arrows.U) == np.sign(2 * arrows.Y * (1 - arrows.X) - arrows.X)).all()
    assert ax.lines[-2].get_xydata()[-1] == pytest.approx([5 / 9, 5 / 8])


def test_a_flow_diagram_draws_each_box_once_and_labels_on_the_side_of_the_bend():
    left, right = Box("S", 1, 1.5), Box("I", 5, 1.5)
    ax = flow_diagram([Arrow(left, right, "infection", bend=0.3), Arrow(right, left, "cure", bend=0.3)])
    heights = {text.get_text(): text.get_position()[1] for text in ax.texts}
    assert len(ax.texts) == 4
    assert heights["cure"] < heights["S"] == heights["I"] < heights["infection"]


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: Axis("Time", 1, 0), "low < high"),
        (lambda: Axis("Time", 0, 1, log=True), "low > 0"),
        (lambda: Points.proportions("Survey", [0], [5], [4]), "positive <= tested"),
        (lambda: Points("Survey", [0, 1], [1]).table(), "as many"),
        (lambda: phase_plane(DECAY, {k: 1}, PEOPLE, SNAILS), "two states"),
        (lambda: phase_plane(ROSS, {a: 1, b: 1, g: 1}, PEOPLE, SNAILS), "no entry for mu"),
    ],
)
def test_a_mistake_is_named(mistake, message):
    with pytest.raises(ValueError, match=message):
        mistake()
