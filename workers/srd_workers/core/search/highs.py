"""A HiGHS model that is quiet, and keeps to one core."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any


def new_model(options: Mapping[str, bool | int | float | str]) -> Any:
    import highspy

    model = highspy.Highs()
    for option, value in {"output_flag": False, "threads": 1, **options}.items():
        model.setOptionValue(option, value)
    return model


@contextmanager
def own_threads() -> Iterator[None]:
    """HiGHS keeps a pool of threads, and refuses a model that wants one of another size.

    So ours must neither meet the user's pool, nor be left for theirs to meet.
    """
    import highspy

    highspy.Highs.resetGlobalScheduler(True)
    try:
        yield
    finally:
        highspy.Highs.resetGlobalScheduler(True)
