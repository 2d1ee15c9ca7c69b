"""`check --map`. A source that is refused is drawn all the same, so far as its links go."""

from contextlib import suppress
from typing import Any

from srd_batch.cli.description import describe
from srd_batch.cli.outputs import to_be_drawn
from srd_batch.cli.terminal import remark
from srd_batch.errors import InputError
from srd_batch.networks.guessing import links_alone
from srd_batch.networks.network import Network
from srd_batch.networks.read import as_network
from srd_batch.report.check_page import write_check_page
from srd_batch.wording import heard_notes
from srd_workers.core.model.question import Question


def check_and_draw(
    source: str, question: Question, options: dict[str, Any], page: str, labels: list[str] | None
) -> None:
    try:
        with heard_notes() as notes:
            tree = as_network(source, question, options)
    except InputError as error:
        if links := _links_alone(source, options):
            write_check_page(page, links, notes, f"Only the links are drawn. {error}")
            remark(f"Wrote {page}, with the links alone.")
        raise
    describe(tree)
    write_check_page(page, to_be_drawn(tree, labels), notes)
    remark(f"Wrote {page}.")


def _links_alone(source: str, options: dict[str, Any]) -> Network | None:
    """Any weight will do for a drawing. What was refused may be the nodes, or rows with no line."""
    with_weights = options | {"fill": {"w": 1} | options.get("fill", {})}
    alone = with_weights | {"nodes": None}
    only_lines = alone | {"where": options.get("where", {}) | {"length": {"above": 0}}}
    for attempt in (options, with_weights, alone, only_lines):
        for joining in ({"junctions": "vertices", "snap": 0}, {}):  # which leaves misses to draw
            with suppress(InputError):
                network = links_alone(source, joining | attempt)
                return network if network.locations else None
    return None
