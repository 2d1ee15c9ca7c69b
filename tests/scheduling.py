"""Which process runs a test, when, and whether `make quick` has it. It goes by the fixtures."""

import pytest

SERVERS = pytest.mark.xdist_group("servers")
"""For a case that asks for `cluster` or `bucket` only as it runs."""

_GROUPS = {"servers": {"cluster", "bucket"}, "browser": {"browser"}}
"""One process runs all the tests of a group, so that each server is started once."""


@pytest.hookimpl(tryfirst=True)  # xdist and `-m` read the marks in this same hook
def pytest_collection_modifyitems(items):
    for item in items:
        for group, fixtures in _GROUPS.items():
            if fixtures.intersection(item.fixturenames):
                item.add_marker(pytest.mark.xdist_group(group))
