"""A HiGHS model that is quiet, and keeps to one core."""

from collections.abc import Mapping
from typing import Any


def new_model(options: Mapping[str, bool | int | float | str]) -> Any:
    import highspy

    model = highspy.Highs()
    for option, value in {"output_flag": False, "threads": 1, **options}.items():
        model.setOptionValue(option, value)
    return model
