"""The `trees` section: where each tree comes from."""

import glob
from collections.abc import Mapping
from os import PathLike, fspath
from pathlib import Path
from typing import Annotated, Any, ClassVar, NamedTuple, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    InstanceOf,
    ValidationInfo,
    model_serializer,
    model_validator,
)

from srd_batch.errors import InputError
from srd_batch.inputs import limits
from srd_batch.inputs.options import ReadOptions, means_all_trips, parse_cutoff
from srd_batch.inputs.paths import beside, is_remote, looks_like_table, split_layer
from srd_batch.networks.build import default_name
from srd_batch.networks.generate import check_shape, generate_tree
from srd_batch.networks.network import Network
from srd_batch.networks.read import Solvable, as_solvable, options_for
from srd_batch.networks.tree import Tree
from srd_batch.study.validation import Section, Whole
from srd_batch.wording import quoted
from srd_workers.core.model.question import Question


class Traits(NamedTuple):
    """What a study must know of a source before it is read."""

    closures: bool = False
    counts_cut_off: bool = False
    has_trips: bool = False
    has_events: bool = False


class Generate(Section):
    shape: Annotated[str, AfterValidator(check_shape)] = "random"
    edges: Whole = Field(ge=1, le=limits.EDGES)
    seed: Whole = 0


class TreeFile(Section):
    """A path, and the options of `read_tree` and `read_network`."""

    misplaced: ClassVar = dict.fromkeys(("shape", "edge", "seed"), "generate")

    path: str
    columns: dict[str, str | None] | None = None
    root: str | list[str] | None = None
    fill: dict[str, Any] | None = None
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    routes: str | None = None
    undirected: bool | None = None
    where: dict[str, Any] | None = None
    nodes: str | None = None
    destinations: str | list[str] | None = None
    crs: str | None = None
    cutoff: Annotated[float, BeforeValidator(parse_cutoff)] | None = None
    closures: bool | None = None
    raisable: dict[str, Any] | None = None
    junctions: str | None = None
    snap: float | str | None = None
    attach: str | None = None
    attach_within: float | str | None = None
    names: str | None = None
    twins: str | None = None
    leave_out: float | str | None = None
    trips: str | None = None
    events: str | dict[str, Any] | None = None

    @model_validator(mode="after")
    def _check(self, info: ValidationInfo) -> Self:
        """The context is the study's measure."""
        ReadOptions.parse(**self.model_dump(exclude={"path"}), measure=info.context)
        return self

    @property
    def traits(self) -> Traits:
        has_trips = self.trips is not None
        counts_cut_off = bool(self.closures or (has_trips and self.cutoff))
        return Traits(bool(self.closures), counts_cut_off, has_trips, self.events is not None)

    def load(self, question: Question, **more: Any) -> Solvable:
        options = self.model_dump(exclude={"path"}) | more
        return as_solvable(self.path, **options_for(question, options))


class Generated(Section):
    generate: Generate
    traits: ClassVar = Traits()

    def load(self, question: Question, **_: Any) -> Solvable:
        tree = generate_tree(**self.generate.model_dump(), direction=question.direction.value)
        return as_solvable(tree, measure=question.measure)


class InMemory(Section):
    tree: InstanceOf[Tree] | InstanceOf[Network]

    @model_serializer
    def _describe(self) -> dict[str, str]:
        return {"in_memory": self.tree.name}

    @property
    def traits(self) -> Traits:
        traits = Traits(has_events=self.tree.events is not None)
        if not isinstance(tree := self.tree, Network):
            return traits
        has_trips = tree.graph.trips is not None
        return Traits(tree.closures, tree.counts_cut_off, has_trips, traits.has_events)

    def load(self, question: Question, **_: Any) -> Solvable:
        return as_solvable(self.tree, measure=question.measure)


_OTHER_NUMBER = {"roots", "node", "route", "destination", "closure", "junction", "trip", "event"}
"""Keys of a `TreeFile` may be written in the singular or the plural."""

_PATHS = ("path", "node", "trip", "event")

Source = TreeFile | Generated | InMemory


def to_source(given: Any, info: ValidationInfo) -> Source:
    if isinstance(given, Source):
        return given
    if isinstance(given, Tree | Network):
        return InMemory(tree=given)
    if not isinstance(given, Mapping):
        raise InputError("expected a path, `path:` with options, or `generate:`.")
    kind = Generated if _value(given, "generate") else TreeFile
    return kind.model_validate(given, context=info.data.get("measure"))


def name_sources(given: Any, base: Path) -> dict[str, Any]:
    """Every form of `trees` as name → source, with globs expanded and paths joined to `base`."""
    named: dict[str, Any] = {}
    for entry in given if isinstance(given, list | tuple) else [given]:
        if isinstance(entry, Mapping) and not _is_one_source(entry):
            pairs = [(str(name), _located(source, base)) for name, source in entry.items()]
        else:
            pairs = [(_name_of(source), source) for source in _expand(entry, base)]
        for name, source in pairs:
            if named.setdefault(name, source) != source:
                raise InputError(f"two sources are called {quoted(name)}. Name them: `NAME: PATH`.")
    if not named:
        raise InputError("name one network or tree at least.")
    return named


def _value(given: Mapping[Any, Any], key: str) -> Any:
    return next((value for name, value in given.items() if str(name).lower() == key), None)


def _is_one_source(given: Mapping[Any, Any]) -> bool:
    """Whether the keys describe a tree, rather than name trees."""
    if isinstance(_value(given, "generate"), Mapping):
        return True
    keys = {str(key).lower() for key in given} - _OTHER_NUMBER
    return isinstance(_value(given, "path"), str | PathLike) and keys <= {*TreeFile.model_fields}


def _located(source: Any, base: Path) -> Any:
    if isinstance(source, str | PathLike):
        source = {"path": source}
    if not isinstance(source, Mapping):
        return source
    return {str(key).lower(): _joined(str(key).lower(), x, base) for key, x in source.items()}


def _joined(key: str, value: Any, base: Path) -> Any:
    """A root or a destination is a path only if there is such a file."""
    if (key := key.removesuffix("s")) not in (*_PATHS, "root", "destination"):
        return value
    if key == "trip" and means_all_trips(value):
        return value
    if isinstance(value, list):
        return [_joined(key, item, base) for item in value]
    if not isinstance(value, str | PathLike):
        return value
    if key not in _PATHS and not looks_like_table(fspath(value)):
        return value
    path = beside(base, fspath(value).strip())
    return path if key in _PATHS or is_layer(path) else value


def is_layer(name: str) -> bool:
    """Whether a root or a destination of a study names a file."""
    return looks_like_table(name) and (is_remote(name) or Path(split_layer(name)[0]).is_file())


def _expand(entry: Any, base: Path) -> list[Any]:
    source = _located(entry, base)
    if not isinstance(source, dict) or not isinstance(path := source.get("path"), str):
        return [source]
    pattern = fspath(_value(entry, "path") if isinstance(entry, Mapping) else entry)
    if is_remote(path) or Path(path).exists() or not set(pattern) & set("*?["):
        return [source]
    # The study's own folder may have [ or * in its name, so it is no part of the pattern.
    found = glob.glob(beside(Path(), pattern), root_dir=base, recursive=True)  # noqa: PTH207
    files = sorted(base / name for name in found if not Path(name).name.startswith("~$"))
    if not (files := [file for file in files if file.is_file()]):
        raise InputError(f"no file matches {quoted(pattern)} in {base}.")
    return [source | {"path": str(file)} for file in files]


def _name_of(source: Any) -> str:
    if isinstance(source, Tree | Network):
        return source.name
    if isinstance(source, dict) and isinstance(source.get("generate"), Mapping):
        return "-".join(map(str, source["generate"].values()))
    return default_name(source.get("path") if isinstance(source, dict) else None)
