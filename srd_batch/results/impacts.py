"""Who bears each event or plan, added up by a label of the places."""

from collections.abc import Mapping
from typing import Any

import pyarrow as pa

from srd_batch.networks.labels import chosen_labels, with_labels
from srd_batch.results.inputs import StoredInputs
from srd_batch.results.variants import sql_names


def impacts_by(inputs: StoredInputs, by: str, filters: Mapping[str, Any]) -> pa.Table:
    """See `Results.impacts`."""
    database = inputs.database
    names, where = (
        database.schemas[database.require("impacts")].names,
        database.where("impacts", filters),
    )
    known = inputs.label_names(table="impacts")
    label = (
        chosen_labels([by], known, "--by")[0] if known or database.manifest.rows("impacts") else by
    )
    keys = sql_names(names[: names.index("place")])
    rows = database.query(
        f"""SELECT {keys}, coalesce(labels[$label], '') AS place, count(*) AS places,
                   sum(demand) AS demand, sum(demand * before) / sum(demand) AS before,
                   sum(demand * after) / sum(demand) AS after, sum(cut_off) AS cut_off,
                   sum(gain) AS gain
            FROM impacts WHERE {where.sql} GROUP BY ALL ORDER BY {keys}, gain DESC, place""",
        where,
        label=label,
    )
    *_, free = with_labels(dict.fromkeys({*rows.column_names} - {"place"}), {label: None})
    return rows.rename_columns({"place": free})
