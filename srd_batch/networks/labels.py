"""Which of a source's labels is likeliest to name its links."""

import re
from collections.abc import Iterable

NAMING = "street|road|name|label"
_NO_NAME = "type|class|kind|id$|code|width|length|speed"


def street_label(labels: Iterable[str]) -> str | None:
    naming = (x for x in labels if re.search(NAMING, x.lower()))
    return next((x for x in naming if not re.search(_NO_NAME, x.lower())), None)
