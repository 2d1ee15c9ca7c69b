"""Which process runs a test, how early, and whether `make quick` has it.

All of that follows from what the test uses. Only one that takes over a second for no reason that
shows here needs a mark of its own: `@pytest.mark.slow`.
"""

from collections import Counter

import pytest
from hypothesis import is_hypothesis_test

SERVERS = pytest.mark.xdist_group("servers")
"""For a case that asks for `cluster` or `bucket` only as it runs."""

_GROUPS = {"servers": {"cluster", "bucket"}, "browser": {"browser"}}
"""One process runs all the tests with these fixtures, so that each server is started once."""
_COSTLY_NAMES = {"background", "cli", "halted", "on_a_full_disk", "shared", "subprocess"}
"""A test that mentions one of these starts a process, or reads a large public instance."""
_QUICK_CASES = 3
"""Of a test with many cases, the first few are quick."""


@pytest.hookimpl(tryfirst=True)  # xdist and `-m` read the marks in this same hook
def pytest_collection_modifyitems(items):
    cases = Counter()
    for item in (item for item in items if hasattr(item, "function")):  # a doctest has none
        for group, fixtures in _GROUPS.items():
            if fixtures.intersection(item.fixturenames):
                item.add_marker(pytest.mark.xdist_group(group))
        cases[item.function] += 1
        if cases[item.function] <= _QUICK_CASES and not _is_costly(item):
            item.add_marker(pytest.mark.quick)
    # A long test that began last would leave the other processes idle.
    items.sort(key=lambda item: not item.get_closest_marker("slow"))


def _is_costly(item):
    return (
        any(map(item.get_closest_marker, ("slow", "xdist_group")))
        or is_hypothesis_test(item.function)
        or not _COSTLY_NAMES.isdisjoint(item.function.__code__.co_names)
    )
