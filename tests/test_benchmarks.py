"""The baselines compute what the product does, or their ratios would mean nothing."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from support.draws import SMALL, training_data

from clutterscope.core import Site, explore
from clutterscope.core.site.echoes import Echoes


@pytest.fixture(autouse=True)
def importable(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[1])


def test_the_textbook_baseline_gives_the_same_scnr_as_explore():
    from benchmarks.textbook import Textbook

    expected = Textbook(SMALL).scnr(training_data(SMALL))[:, 0]
    assert explore(SMALL).target_scnr.values == approx(expected, rel=1e-10)


@pytest.mark.parametrize(
    ("value", "faster", "smaller"),
    [(1, "MISSED", "aim met"), (3, "met", "met"), (5, "aim met", "MISSED")],
)
def test_a_ratio_is_judged_in_its_own_direction(value, faster, smaller):
    from benchmarks.ratio import Ratio

    assert Ratio("", value, must=2, aim=4).verdict == faster
    assert Ratio("", value, must=4, aim=2, at_most=True).verdict == smaller


def test_each_topic_rewrites_its_own_rows_of_the_manual():
    from benchmarks.__main__ import topics
    from benchmarks.page_tables import DOCS, topics_in, with_rows

    assert set(topics_in("performance.md")) <= set(topics())
    text = (DOCS / "performance.md").read_text(encoding="utf-8")
    for topic in topics():
        text = with_rows(text, topic, [("new", "1", "2")])
    rows = [line for line in text.splitlines() if line.startswith("| `")]
    assert sorted(rows) == sorted(f"| `{topic}` | new | 1 | 2 |" for topic in topics())


@pytest.mark.parametrize("crab", [0, 20])
def test_the_literal_sum_over_patches_is_the_simulated_one(crab):
    from benchmarks.site_cube import literal_gate

    site = Site.preset("challenge").replace(channels=4, pulses=16, crab=crab, terrain="smooth")
    echoes = Echoes.of(site, np.array([0]))
    nodes = echoes.clutter.nodes(0)
    amplitudes = np.random.default_rng(0).standard_normal(len(nodes.powers)) + 0j
    ours = echoes.summed(nodes, amplitudes[None]).ravel()
    assert ours == approx(literal_gate(site, nodes, amplitudes), abs=1e-3)
