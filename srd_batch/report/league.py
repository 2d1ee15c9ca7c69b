"""A page's parts on many networks, and on the assumptions of one."""

from collections.abc import Iterator

from srd_batch.report.views import Bars, Fold, LeagueView, Panel, View
from srd_batch.text import assumptions
from srd_batch.text.headline import Compared
from srd_batch.text.league import FleetAccount
from srd_batch.text.run_account import RunAccount

_MOST_ROWS = 20_000


def league_view(account: FleetAccount) -> LeagueView:
    table, (headings, rows) = account.table(_MOST_ROWS), account.brief_tables()
    briefs = {network: "\n".join(map("\t".join, own)) for network, own in rows.items()}
    return LeagueView(
        heading=account.heading,
        says=[*account.sentences, *account.notes],
        table=table,
        brief_headings=headings,
        briefs=[briefs.get(network, "") for network in table.columns[account.noun]],
        brief_note="This is in brief. For its plans and maps: `report OUT --network NAME`.",
    )


def assumption_folds(account: RunAccount) -> Iterator[Fold]:
    if (found := account.findings.assumptions) is None or not (section := account.of_assumptions()):
        return
    compared = Compared(account.words, found.kind, found.headline)
    drawn = [(assumptions.name_of(x), x.low, x.high) for x in found.swings]
    known = [(name, low, high) for name, low, high in drawn if low is not None and high is not None]
    views: list[View] = [Panel(section.blocks[:1])]
    if any(low < high for _, low, high in known):
        names, low, high = map(list, zip(*known, strict=True))
        tips = [f"{x}: {compared.figure(a)} to {compared.amount(b)}" for x, a, b in known]
        views.append(Bars(names, low, high, tips, compared.heading, found.nominal))
    yield Fold("assumptions", section.heading, [*views, Panel(section.blocks[1:])], is_open=True)
