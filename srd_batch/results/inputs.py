"""The trees and networks of an output folder, rebuilt from the tables that list them."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import lru_cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from srd_batch.errors import InputError, RunError
from srd_batch.inputs.cells.geometry import is_geometry
from srd_batch.inputs.links.prices import Prices
from srd_batch.networks.earlier_roads import EARLIER_ROADS
from srd_batch.networks.events import EventSet
from srd_batch.networks.labels import chosen_labels
from srd_batch.networks.left_out import LeftOut
from srd_batch.networks.network import Network
from srd_batch.networks.posed import Posed, pose
from srd_batch.networks.stored import restored
from srd_batch.networks.stored_events import restored_events
from srd_batch.results.database import Database
from srd_batch.wording import quoted
from srd_workers.core.model.graph import Graph
from srd_workers.core.model.measure import Direction
from srd_workers.core.routing import topology


class StoredInputs:
    def __init__(self, database: Database, incomplete: str | None) -> None:
        self.database, self.incomplete = database, incomplete
        self.posed = lru_cache(maxsize=2)(self._posed)
        self._shown: tuple[str, ...] = ()

    def show_labels(self, wanted: Iterable[str]) -> None:
        """From now on, titles have these columns beside the names."""
        tables = [table for table in ("trees", "nodes") if table in self.database.tables]
        known = [label for table in tables for label in self.label_names(table=table)]
        self._shown = chosen_labels(wanted, known)
        self.posed.cache_clear()

    def network(self, name: str) -> Network:
        if (summary := self.database.manifest.trees[name].network) is None:
            raise InputError(f"{quoted(name)} is a plain tree, with no network and no coordinates.")
        tables = {table: self._rows(table, name, n) for table, n in summary.listed_rows.items()}
        return replace(
            restored(self.database.variants.network(name), summary, **tables),
            is_pool=self.database.manifest.trees[name].is_pool,
            measure=self.database.question.measure.read_for,
            left_out=self._left_out(name),
            events=self.events(name),
            shown_labels=self._shown,
        )

    def events(self, name: str) -> EventSet | None:
        if (summary := self.database.manifest.trees[name].events) is None:
            return None
        return restored_events(self._rows("hits", name, summary.rows), summary)

    def _left_out(self, name: str) -> LeftOut:
        return self.database.manifest.trees[name].left_out or LeftOut()

    def label_names(self, tree: str | None = None, table: str = "trees") -> list[str]:
        table = table if table in ("nodes", "impacts") else "trees"
        first = {} if table == "impacts" else {"position": 0}
        where = self.database.where(table, first | ({"tree": tree} if tree else {}))
        sql = f"""SELECT arg_min(labels, tree) AS labels FROM {table} WHERE {where.sql}
                  GROUP BY map_keys(labels) ORDER BY min(tree)"""
        pairs = (pair for row in self.database.rows(sql, where) for pair in row["labels"])
        # Folders of format 1 may have geometry among their labels.
        return list({name: 0 for name, text in pairs if not is_geometry(pa.array([text]))})

    def _posed(self, name: str) -> Posed:
        summary = self.database.manifest.trees[name]
        source = self.network(name) if summary.network else self._plain_tree(name)
        rule = EARLIER_ROADS if summary.has_earlier_roads(self.database.question) else None
        source = replace(source, shown_labels=self._shown, prices=self._prices(name))
        return self.database.study.pose(source.name, source, summary.point, rule)

    def _prices(self, name: str) -> Prices:
        if not ((assets := self.database.manifest.trees[name].assets) and assets.roles):
            return Prices()
        return assets.restored(self._rows("prices", name, assets.links))

    def misjoined(self) -> Iterator[str]:
        """The trees whose stored roads are not those that today's rule finds."""
        question = self.database.question
        for name, summary in self.database.manifest.trees.items():
            if not summary.has_earlier_roads(question):
                continue
            try:
                stored = self.posed(name)
            except RunError:  # its links are lost, so there is no telling
                yield name
                continue
            if not stored.has_same_units(pose(stored.source, question)):
                yield name

    def _plain_tree(self, name: str) -> Network:
        labels, question = self.label_names(name), self.database.question
        rows = self._rows("trees", name, self.database.manifest.trees[name].edges)
        above = rows["above"].fill_null(-1).to_numpy()
        text = {key: rows[key].cast(pa.large_string()) for key in ("edge", "parent", "child")}
        root = text["parent"].take([int(above.argmin())])
        is_leaf = topology.is_leaf(above)
        graph = Graph.tree(
            above=above,
            weight=rows["w"].to_numpy(),
            full_weight=rows[question.direction.bound].to_numpy(),
            cost=rows["c"].to_numpy(),
            is_destination=is_leaf,
            demand=rows["leaves_below"].to_numpy() * is_leaf,
            lowers=question.direction is Direction.LOWER,
        )
        cost = None
        if question.upgrade == "nodes":
            cost = np.ones(len(above) + 1)
            cost[graph.tail] = np.asarray(rows["unit_c"])
        return Network.plain(
            graph,
            name=self.database.variants.network(name),
            nodes=pa.concat_arrays([*root.chunks, *text["child"].chunks]),
            edge_names=None
            if text["edge"].equals(text["child"])
            else text["edge"].combine_chunks(),
            labels={x: pc.map_lookup(rows["labels"], x, "first").combine_chunks() for x in labels},
            node_cost=cost,
            left_out=self._left_out(name),
            events=self.events(name),
        )

    def _rows(self, table: str, name: str, expected: int) -> pa.Table:
        rows = self.database.sorted_rows(table, {"tree": name}).read_all()
        if len(rows) != expected:
            raise RunError(str(self.incomplete))
        return rows
