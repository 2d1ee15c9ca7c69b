"""The `trees` section: where each tree comes from."""

import glob
from collections.abc import Callable, Mapping
from functools import partial
from os import PathLike, fspath
from pathlib import Path
from typing import Annotated, Any, ClassVar, NamedTuple, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    InstanceOf,
    PrivateAttr,
    ValidationInfo,
    create_model,
    model_serializer,
    model_validator,
)

from srd_batch.errors import InputError
from srd_batch.inputs import limits
from srd_batch.inputs.arguments.combinations import check_combination, check_routes
from srd_batch.inputs.arguments.options import ReadOptions
from srd_batch.inputs.arguments.source_options import KEYS, OPTIONS, Option
from srd_batch.inputs.files.paths import beside, is_remote
from srd_batch.networks.build import default_name
from srd_batch.networks.generate import check_shape, generate_tree
from srd_batch.networks.network import Network
from srd_batch.networks.read import as_network
from srd_batch.networks.split import SplitSource
from srd_batch.networks.tree import Tree, behind
from srd_batch.study.locating import joined_to
from srd_batch.study.validation import Section, Whole, plain_key
from srd_batch.study.vary import Point, Vary, points, with_values
from srd_batch.wording import quoted
from srd_workers.core.model.question import Question


class Traits(NamedTuple):
    """What a study must know of a source before it is read, and after it is gone."""

    closures: bool = False
    counts_cut_off: bool = False
    has_events: bool = False


class Member(NamedTuple):
    """One network of a source, which has not been built yet."""

    read: Callable[[], Network]
    fingerprint: str | None = None
    """A hash of all that it is built from, where that is quicker to have than the network."""

    @classmethod
    def faulty(cls, fault: str) -> "Member":
        def refuse() -> Network:
            raise InputError(fault)

        return cls(refuse)


class Source(Section):
    @property
    def traits(self) -> Traits:
        return Traits()

    def check(self, question: Question) -> None:
        """Refuse a question that it cannot be asked, so far as that is known without reading."""

    def load(self, question: Question, needs_cost: bool) -> Network:
        raise NotImplementedError

    @property
    def is_split(self) -> bool:
        return False

    def members(self, name: str, question: Question, needs_cost: bool) -> dict[str, Member]:
        """Its networks by their names, given its own."""
        return {name: Member(partial(self.load, question, needs_cost))}

    def at(self, vary: Vary, point: Point, measure: str) -> "Source":
        """With these values of the varied keys."""
        if not point:
            return self
        keys = with_values(self.model_dump(exclude_none=True), vary, point)
        return type(self).model_validate(keys, context=measure)


class Generate(Section):
    shape: Annotated[str, AfterValidator(check_shape)] = "random"
    edges: Whole = Field(ge=1, le=limits.EDGES)
    seed: Whole = 0


class TreeFile(Source):
    """A path. Its subclass `_WithOptions` has a key for each option."""

    misplaced: ClassVar = dict.fromkeys(("shape", "edge", "seed"), "generate")

    path: str
    _parsed: ReadOptions = PrivateAttr()

    @property
    def options(self) -> dict[str, Any]:
        return self.model_dump(exclude={"path"}, exclude_none=True)

    @model_validator(mode="after")
    def _go_together(self, info: ValidationInfo) -> Self:
        """The context is the study's measure."""
        self._parsed = ReadOptions.parse(info.context, **self.options)
        return self

    @property
    def traits(self) -> Traits:
        parsed = self._parsed
        return Traits(parsed.closures, parsed.counts_cut_off, parsed.events is not None)

    def check(self, question: Question) -> None:
        check_combination(self._parsed, question)

    def load(self, question: Question, needs_cost: bool) -> Network:
        return as_network(self.path, question, self.options, needs_cost)

    @property
    def is_split(self) -> bool:
        return self._parsed.split is not None

    def members(self, name: str, question: Question, needs_cost: bool) -> dict[str, Member]:
        if not self.is_split:
            return super().members(name, question, needs_cost)
        table = SplitSource(self.path, ReadOptions.of(question, self.options, needs_cost))
        options, found = repr(self.options), {}
        for value in table.values:
            own, called = table.fingerprint(value), f"{name}/{value}"
            found[called] = Member(partial(table.network, value, called), own and options + own)
        if strays := table.strays():
            found[f"{name}/(no {table.header})"] = Member.faulty("\n".join(strays))
        return found


def _field(option: Option) -> Any:
    written = option.written
    if written is float and (parse := option.parse):  # as people write numbers
        written = Annotated[float, BeforeValidator(lambda given: parse(given, option.key))]
    return written | None, None


_WithOptions = create_model(
    "TreeFile", __base__=TreeFile, **{x.key: _field(x) for x in OPTIONS.values()}
)


class Generated(Source):
    generate: Generate

    def load(self, question: Question, needs_cost: bool) -> Network:
        tree = generate_tree(**self.generate.model_dump(), direction=question.direction.value)
        return as_network(tree, question, {})


class InMemory(Source):
    tree: InstanceOf[Tree] | InstanceOf[Network]

    @model_serializer
    def _describe(self) -> dict[str, str]:
        return {"in_memory": self.tree.name}

    @property
    def traits(self) -> Traits:
        network = behind(self.tree)
        return Traits(network.closures, network.counts_cut_off, network.events is not None)

    def check(self, question: Question) -> None:
        check_routes(question, None, self.tree.graph.pairs)

    def load(self, question: Question, needs_cost: bool) -> Network:
        return as_network(self.tree, question, {})

    def at(self, vary: Vary, point: Point, measure: str) -> Source:
        if point:
            raise InputError(f"{quoted(self.tree.name)} has been read already. Name its file.")
        return self


class Recorded(Source):
    """One that an output folder tells of. Its file may be long gone."""

    known: Traits

    @property
    def traits(self) -> Traits:
        return self.known

    def at(self, vary: Vary, point: Point, measure: str) -> Source:
        return self


def to_source(given: Any, info: ValidationInfo) -> Source:
    if isinstance(given, Source):
        return given
    if isinstance(given, Tree | Network):
        return InMemory(tree=given)
    if not isinstance(given, Mapping):
        raise InputError("expected a path, `path:` with options, or `generate:`.")
    kind: type[Source] = Generated if _value(given, "generate") else _WithOptions
    vary = info.data.get("vary") or {}  # it may have a key that the source needs, and lacks
    given = with_values(given, vary, next(points(vary)))
    return kind.model_validate(given, context=info.data.get("measure"))


def name_sources(given: Any, base: Path) -> dict[str, Any]:
    """Every form of `trees` as name → source, with globs expanded and paths joined to `base`."""
    named: dict[str, Any] = {}
    for entry in given if isinstance(given, list | tuple) else [given]:
        if isinstance(entry, Mapping) and not _is_one_source(entry):
            pairs = [x for name, source in entry.items() for x in _called(str(name), source, base)]
        else:
            pairs = [(_name_of(source), source) for source in _expand(entry, base)]
        for name, source in pairs:
            if named.setdefault(name, source) != source:
                raise InputError(f"two sources are called {quoted(name)}. Name them: `NAME: PATH`.")
    if not named:
        raise InputError("name one network or tree at least.")
    return named


def _called(name: str, entry: Any, base: Path) -> list[tuple[str, Any]]:
    """The name of a glob is a prefix."""
    if (sources := _expand(entry, base)) == [_located(entry, base)]:
        return [(name, sources[0])]
    return [(f"{name}/{_name_of(source)}", source) for source in sources]


def _value(given: Mapping[Any, Any], key: str) -> Any:
    return next((value for name, value in given.items() if str(name).lower() == key), None)


def _is_one_source(given: Mapping[Any, Any]) -> bool:
    """Whether the keys describe a tree, rather than name trees."""
    if isinstance(_value(given, "generate"), Mapping):
        return True
    keys, known = ({*map(plain_key, x)} for x in (given, ("path", *KEYS)))
    return isinstance(_value(given, "path"), str | PathLike) and keys <= known


def _located(source: Any, base: Path) -> Any:
    if isinstance(source, str | PathLike):
        source = {"path": source}
    if not isinstance(source, Mapping):
        return source
    return {str(key).lower(): joined_to(base, str(key).lower(), x) for key, x in source.items()}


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
