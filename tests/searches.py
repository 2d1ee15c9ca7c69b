"""Force one search or the other, so that each can be the other's second opinion."""

from contextlib import contextmanager
from unittest.mock import patch

from srd_workers.core.search.enumeration import choice


@contextmanager
def only(search):
    """`enumeration` takes all that it can, and `branch and cut` takes everything."""
    rule = {"enumeration": choice.can_be_enumerated, "branch and cut": lambda _: False}[search]
    with patch.object(choice, "is_enumerated", rule):
        yield
