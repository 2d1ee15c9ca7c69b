"""What to fix first, in a browser."""

import pytest

from tests.batch.hardening.test_the_list import feeder
from tests.batch.pages.conftest import traces


def test_the_list_is_on_the_map_beside_the_loss_against_the_budget(report):
    lines, nodes = feeder()
    study = {"networks": {"f": {"path": lines, "nodes": nodes, "events": "each"}}}
    study |= {
        "grid": [{"B": [20, 570]}, {"N": 1, "B": [0, 60]}],
        "money": {"per_w": 100, "years": 10},
    }
    page = report(study, details=False)
    page.check("#scene-fix")
    drawn = traces(page, "map")
    assert (drawn["Pays for itself"], drawn["Does not pay"]) == (3, 1)
    page.click("text=What should be fixed first?")
    steps, best = page.evaluate("byId('budgets-chart').data")
    assert steps["x"] == [0, 0, 20, 70, 570] and steps["y"] == pytest.approx([40, 30, 20, 10, 0])
    assert best["x"] == [20, 570] and best["y"] == pytest.approx([20, 0])
    assert "<img src=x" in page.inner_text("#folds") and not page.locator("#folds img").count()
    page.click("text=What is the worst case")
    assert page.evaluate("byId('budgets-chart').data.length") == 2
