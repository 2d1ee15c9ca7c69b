"""What a run has left out of its answers. Whatever shows the answers says this first."""

from collections.abc import Iterable

from srd_batch.results.database import Database
from srd_batch.wording import counted, quoted

_MOST_LINES = 24


def omissions(
    database: Database, trees: Iterable[str] | None = None, briefly: bool = False
) -> list[str]:
    """A sentence for each of these trees, or of all, from which something was left out.

    `briefly` names neither examples nor the tree.
    """
    summaries, said = database.manifest.trees, {}
    unreached = _unreached_nodes(database)
    firsts = (own[0] for own in database.variants.of_network.values())
    for name in firsts if trees is None else trees:
        if left_out := summaries[name].left_out:
            said[name] = left_out.sentence(with_examples=not briefly)
        elif left_out is None and name in unreached:
            said[name] = (
                f"No route reaches {counted(unreached[name], 'node')}. An earlier release did not "
                "store what demand that leaves out: to find out, run the study with --update."
            )
    lines = [
        text if briefly or len(summaries) == 1 else f"{quoted(name)}: {text}"
        for name, text in said.items()
    ]
    if (more := len(lines) - _MOST_LINES) > 0:
        noun = database.words.source
        others = counted(more, f"more {noun}")
        lines[_MOST_LINES:] = [f"… and so in {others}. Choose one with --{noun}."]
    return lines


def skipped(database: Database) -> list[str]:
    """The fault of each network that is set aside."""
    lines = [f"{quoted(x)} is set aside. {why}" for x, why in database.manifest.skipped.items()]
    more = len(lines) - _MOST_LINES
    return lines[:_MOST_LINES] + [f"… and {more:,} more, under `skipped` in manifest.json."] * (
        more > 0
    )


def _unreached_nodes(database: Database) -> dict[str, int]:
    """For the networks of a folder that does not say what was left out."""
    if not any(x.network and x.left_out is None for x in database.manifest.trees.values()):
        return {}
    sql = (
        "SELECT tree, count(*) AS n FROM nodes WHERE arrival IS NULL AND NOT is_root GROUP BY tree"
    )
    return {row["tree"]: row["n"] for row in database.rows(sql)}
