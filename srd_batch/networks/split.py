"""The networks of one table, each built when it is asked for."""

from contextlib import suppress
from dataclasses import replace

from srd_batch.errors import InputError
from srd_batch.inputs.arguments.options import ReadOptions
from srd_batch.inputs.split.links import SplitTable
from srd_batch.networks.build_tree import build_source
from srd_batch.networks.hits.gathering import spelt_out, with_events
from srd_batch.networks.hits.shared import SharedEvents
from srd_batch.networks.hits.whole import Whole
from srd_batch.networks.network import Network
from srd_batch.wording import held_notes


class SplitSource:
    def __init__(self, source: object, options: ReadOptions) -> None:
        """Raises `InputError` for a fault of a table as a whole."""
        self._options, self._shared = options, None
        self._has_other_files = options.events is not None and not options.fails_each
        self._table = SplitTable(
            source, options if options.fails_each else replace(options, events=None)
        )
        self.values, self.header = self._table.values, self._table.owners.header
        self._whole = Whole(self._table.links[0], self._sound_networks)
        if self._has_other_files and spelt_out(options) is None:
            self._shared = SharedEvents(self._table, self._whole, options)

    def network(self, value: str, name: str) -> Network:
        network = build_source(*self._table.member(value, name))
        if not self._has_other_files:
            return network
        if self._shared:
            return self._shared.given_to(network, value)
        return with_events(network, self._options, whole=self._whole)

    def fingerprint(self, value: str) -> str | None:
        """A hash of all that the file says of one network. None if other files say more."""
        return None if self._has_other_files else self._table.fingerprint(value)

    def strays(self) -> list[str]:
        """A fault for each further table that has rows of no network, if those would count."""
        return self._table.side_tables.strays() + (self._shared.strays() if self._shared else [])

    def _sound_networks(self) -> list[Network]:
        found = []
        for value in self.values:
            with suppress(InputError), held_notes(given=False):
                found.append(build_source(*self._table.member(value, value)))
        return found
