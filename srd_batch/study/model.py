"""A study: trees, a grid of scenarios, and what to write."""

import json
import math
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial
from os import fspath
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, Self

import pyarrow as pa
from pydantic import (
    BeforeValidator,
    Field,
    PlainSerializer,
    PlainValidator,
    PrivateAttr,
    ValidationError,
    ValidationInfo,
    field_validator,
    model_validator,
)

from srd_batch.errors import InputError, suggestion
from srd_batch.inputs import limits
from srd_batch.inputs.arguments.amounts import Amount
from srd_batch.inputs.arguments.combinations import check_hardening, check_norms, check_protection
from srd_batch.inputs.arguments.question import (
    direction_for,
    parse_floor,
    parse_measure,
    parse_question,
    parse_upgrade,
)
from srd_batch.inputs.arguments.source_options import KEYS
from srd_batch.inputs.files.paths import Location, is_remote
from srd_batch.networks.assets import Pricing
from srd_batch.networks.build import default_name
from srd_batch.networks.network import Network
from srd_batch.networks.pool import POOL
from srd_batch.networks.posed import Posed, pose
from srd_batch.networks.roads import RoadRule
from srd_batch.networks.tree import Tree, face_of
from srd_batch.notebook import card
from srd_batch.study.grid import Grid, defence_of
from srd_batch.study.money import MoneyKeys, parse_money, pricing_for
from srd_batch.study.settings_file import Settings, read_settings
from srd_batch.study.sources import Member, Source, Traits, name_sources, to_source
from srd_batch.study.summaries import TreeSummary
from srd_batch.study.uncertainty import Uncertainty
from srd_batch.study.validation import Seconds, Section, as_list, plain_key
from srd_batch.study.variants import Variant, pool_of, variants_of
from srd_batch.study.vary import (
    Point,
    Vary,
    columns,
    in_words,
    money_at,
    of_sources,
    parse_vary,
    point_of,
    points,
)
from srd_batch.wording import quoted, some_of
from srd_workers.core.measures.srd import SRD
from srd_workers.core.model.method import TIME_LIMIT_SECONDS
from srd_workers.core.model.norms import HAMMING
from srd_workers.core.model.question import Question
from srd_workers.core.model.sampling import Noise
from srd_workers.tables import (
    BUDGET_TABLES,
    CURVE_TABLES,
    OUTPUTS,
    SCENARIO_TABLES,
    TABLES,
    WORST_CASE_TABLES,
)
from srd_workers.tables.impacts import IMPACTS
from srd_workers.tables.results import RESULTS
from srd_workers.tables.samples import SAMPLES
from srd_workers.tables.table import Layout

_Source = Annotated[
    Source,
    PlainValidator(to_source),
    PlainSerializer(lambda source: source.model_dump(mode="json", exclude_none=True)),
]


def _direction(given: object, info: ValidationInfo) -> str:
    return direction_for(parse_measure(info.data.get("measure")), given).value


def _vary(given: object, info: ValidationInfo) -> Vary:
    return parse_vary(given, info.context or Path())


class MeasuredIn(Section):
    """Words for `show` and the report, such as "seconds", "euros" and "people"."""

    w: str = Field(default="", max_length=40)
    c: str = Field(default="", max_length=40)
    demand: str | None = Field(default=None, max_length=40)
    """None is not stored, so that a study without it is the same as in earlier releases."""

    @property
    def words(self) -> tuple[str, str, str]:
        return self.w, self.c, self.demand or ""


_LATER_KEYS = {
    "measure": "srd",
    "upgrade": "edges",
    "direction": "raise",
    "measured_in": MeasuredIn(),
    "vary": {},
    "pool": False,
    "on_fault": "refuse",
}


class Study(Section):
    """Build one with the keys of a study file, or read it with `Study.load`.

    Args:
        trees: a source, a list of them, or names for them. A source is a path, its keys in a study
            file, a `Tree` or a `Network`. `networks` is another name for it.
        grid: the values of `norm`, `N`, `K`, `D`, `protect` and `B` to cross; or a list of grids.
        measure, upgrade, direction, floor, time_limit: as for `solve`.
        uncertainty: `samples`, `seed`, `drivers`, and the noise on `w`, `room`, `c`, `demand`,
            `probability`, `cutoff`, `days`, `h` and `repair`.
        money: as for `harden`.
        vary: other values for keys of the sources, such as `{"fill.u": ["3*w", "5*w"]}`.
        pool: also ask of one network `all`, in which the others share each budget.
        on_fault: `"skip"` sets a faulty network aside. By default the run is refused.
        outputs: of `"results"`, `"frontier"`, `"edges"`, `"plans"`, `"criticality"`,
            `"events"`, `"impacts"` and `"hardening"`. By default `"results"` for a grid, `"events"`
            if a source has any, and `"hardening"` for a `B` that stands alone.
        name, measured_in: the default folder's name, and words for `w`, `c` and `demand`.

    Raises:
        pydantic.ValidationError: for a bad key or value.

    >>> Study(trees="scenarios/paper-example.csv", grid={"N": [2, "all"], "K": "50%"}).outputs
    ['results']
    """

    misplaced: ClassVar = {
        **dict.fromkeys(("k", "d", "n", "norm", "protect", "b"), "grid"),
        **dict.fromkeys(map(plain_key, MoneyKeys.model_fields), "money"),
        **dict.fromkeys(("sample", "seed", "driver"), "uncertainty"),
        **dict.fromkeys(("w", "c"), "measured_in"),
        **dict.fromkeys(map(plain_key, KEYS), "networks"),
    }
    other_names: ClassVar = {"networks": "trees"}

    name: str = Field(default="study", min_length=1)
    measure: Annotated[str, PlainValidator(lambda x: parse_measure(x).name)] = "srd"
    vary: Annotated[Vary, PlainValidator(_vary)] = Field(default={})
    trees: dict[str, _Source]
    """They are checked for the measure and with the varied keys, which therefore come first."""
    pool: bool = False
    on_fault: Annotated[Literal["refuse", "skip"], BeforeValidator(lambda x: str(x).lower())] = (
        "refuse"
    )
    grid: list[Grid] = Field(default=[Grid()], min_length=1)
    upgrade: Annotated[str | dict[str, str], PlainValidator(parse_upgrade)] = "edges"
    direction: Annotated[str, PlainValidator(_direction)] = Field(None, validate_default=True)
    floor: Annotated[float | None, PlainValidator(parse_floor)] = None
    measured_in: MeasuredIn = MeasuredIn()
    money: MoneyKeys | None = None
    uncertainty: Uncertainty | None = None
    outputs: list[str] = Field(default=[RESULTS.name], min_length=1)
    time_limit: Seconds = TIME_LIMIT_SECONDS

    _draws_by_name: bool = PrivateAttr(True)

    _listed = field_validator("grid", mode="before")(as_list)

    @field_validator("trees", mode="before")
    @classmethod
    def _named(cls, given: Any, info: ValidationInfo) -> dict[str, Any]:
        return name_sources(given, info.context or Path())

    @field_validator("outputs", mode="before")
    @classmethod
    def _tables(cls, given: Any) -> list[str]:
        tables = {table.removesuffix("s"): table for table in OUTPUTS}
        asked = {str(word).strip().lower().removesuffix("s"): word for word in as_list(given)}
        for stem, word in asked.items():
            if stem not in tables:
                raise InputError(f"unknown table {quoted(word)}. {suggestion(word, OUTPUTS)}")
        return [table for stem, table in tables.items() if stem in asked]

    @model_validator(mode="after")
    def _asks_something(self) -> Self:
        if "outputs" not in self.model_fields_set and self.traits.has_events:
            has_grid = "grid" in self.model_fields_set and self.scenario_grids
            self.outputs[:] = [RESULTS.name] * bool(has_grid) + ["events"]
        self._ask_for_budgets()
        if (
            IMPACTS.name in self.outputs
            and "grid" in self.model_fields_set
            and self.scenario_grids
            and not self.has_series
        ):
            self.outputs.insert(0, RESULTS.name)
        for table in self.outputs:
            is_of_plans = table == IMPACTS.name and self.has_series
            if TABLES[table].uses_events and not (self.traits.has_events or is_of_plans):
                raise InputError(
                    f"the table `{table}` needs `events: FILE` beside a source's `path`."
                )
        noise = self.noise if self.samples else None
        for key in ("probability", "days", "repair") if noise and not self._counts_losses else ():
            if noise and key in noise.factors:
                raise InputError(f"`{key}` is that of events, so `outputs` needs `events`.")
        if noise and noise.price and not any(grid.B for grid in self.grid):
            raise InputError("`h` is what a budget `B` pays, and the grid has none.")
        if self.moneys[0] and not self._counts_losses:
            raise InputError("`money` prices the losses of events, so `outputs` needs `events`.")
        if noise and noise.shared:
            self.outputs[:] = [x for x in OUTPUTS if x in {*self.outputs, SAMPLES.name}]
        elif SAMPLES.name in self.outputs:
            raise InputError("the table `samples` needs a factor with a key such as `shared: all`.")
        self.grid[:] = map(self._with_defaults, self.grid)
        needs_goals = self.has_series and not self._has_curves
        if needs_goals and not all(grid.K or grid.D for grid in self.scenario_grids or [Grid()]):
            raise InputError(
                "a `grid` needs budgets `K` or targets `D`, such as `K: [10, 50%]`; or limits "
                "alone, such as `N: [1, 2, 3]`."
            )
        return self

    def _ask_for_budgets(self) -> None:
        if not (alone := [grid for grid in self.grid if grid.hardens]):
            for table in BUDGET_TABLES & {*self.outputs}:
                raise InputError(
                    f"the table `{table}` needs a grid with `B` alone, as in `B: [10%, 50%]`."
                )
            return
        if not self.traits.has_events:
            raise InputError(
                "`B` alone hardens against events. Give a source `events`; or put K, D or N beside "
                "B, to harden against the worst case."
            )
        if any(grid.norm != Grid().norm for grid in alone):
            raise InputError("`B` alone hardens against events, and takes no `norm`.")
        self.outputs[:] = [x for x in OUTPUTS if x in {*self.outputs, *BUDGET_TABLES}]

    def _with_defaults(self, grid: Grid) -> Grid:
        """N alone has budget to spare, unless such a grid may be there just for its curves."""
        if grid.hardens:
            return grid
        is_for_curves = self._has_curves and not (
            self.traits.closures and {*self.outputs} & {*SCENARIO_TABLES} & WORST_CASE_TABLES
        )
        is_limit_alone = not (grid.K or grid.D or is_for_curves) and grid.N != [None]
        takes_hamming = self.traits.closures or (is_limit_alone and self.question.has_units)
        if takes_hamming and "norm" not in grid.model_fields_set:
            grid = grid.model_copy(update={"norm": [HAMMING.name]})
        if is_limit_alone:
            grid = grid.model_copy(update={"K": [Amount(100.0, percent=True)]})
        return grid

    @property
    def _has_curves(self) -> bool:
        return bool({*self.outputs} & {*CURVE_TABLES})

    @model_validator(mode="after")
    def _is_offered(self) -> Self:
        grids = self.scenario_grids if self.has_series else []
        if grids:
            check_norms(self.question, [norm for grid in grids for norm in grid.norm])
        for source in self.every_source:
            source.check(self.question)
        if self.pool and self.question.measures != (SRD,):
            raise InputError("`pool` adds up the networks' SRD. Leave out `measure` and `floor`.")
        if IMPACTS.name in self.outputs and self.question.measure != SRD:
            raise InputError(
                "the table `impacts` shares out the SRD among places. Leave it out, or `measure`."
            )
        if self.hardens:
            check_hardening(self.question)
        if self.defence:
            check_protection(self.question, self.defence)
            if self.defence != "B" and any(grid.B for grid in self.scenario_grids):
                raise InputError(
                    "one grid has `protect`, and another `B` beside K, D or N. Keep one."
                )
            if "defences" not in self.outputs and any(grid.K or grid.D for grid in grids):
                self.outputs.append("defences")
                self.outputs.sort(key=OUTPUTS.index)
        elif "defences" in self.outputs:
            raise InputError("the table `defences` needs an axis such as `protect: [0, 1, 3]`.")
        return self

    @classmethod
    def load(cls, path: Location) -> "Study":
        """The study in a YAML, JSON or TOML file. An `InputError` names the line and the key.

        >>> Study.load("scenarios/helsinki.yaml").samples
        50
        """
        settings = read_settings(fspath(path))
        if not any(str(key).lower() == "name" for key in settings.values):
            settings.values["name"] = default_name(path)
        base = Path() if is_remote(path) else Path(path).parent
        return cls.from_settings(settings, base)

    def _repr_html_(self) -> str:
        """No file is read for it."""
        keys = self.resolved()
        sources = some_of([*map(quoted, keys.pop("trees"))])
        asked = {"key": [*keys], "value": [json.dumps(x).replace('"', "") for x in keys.values()]}
        return card(f"Study {self.name}", [f"It asks this of {sources}."], pa.table(asked))

    @cached_property
    def question(self) -> Question:
        question = parse_question(self.measure, self.upgrade, self.direction, self.floor)
        has_cutoff = math.isinf(question.measure.closed_weight)
        return replace(question, counts_cut_off=self.traits.counts_cut_off and has_cutoff)

    @cached_property
    def traits(self) -> Traits:
        """Those that any source has."""
        return Traits(*map(any, zip(*(x.traits for x in self.every_source), strict=True)))

    @cached_property
    def sources(self) -> dict[str, list[tuple[Point, Source]]]:
        """Each of `trees`, as it is at each point of `vary`."""
        limits.check_network_count(len(self.trees) * len(every := [*points(self.vary)]), "vary")
        return {name: [(x, self._at(name, x)) for x in every] for name in self.trees}

    def _at(self, name: str, point: Point) -> Source:
        try:
            return self.trees[name].at(self.vary, of_sources(point), self.measure)
        except ValidationError as error:
            fault = error.errors()[0]
            why = fault.get("ctx", {}).get("error") or f"{fault['loc'][0]}: {fault['msg']}."
        except InputError as error:
            why = error
        raise InputError(f"vary: with {in_words(point)}: {why}")

    @property
    def every_source(self) -> list[Source]:
        return [source for own in self.sources.values() for _, source in own]

    def question_keys(self, exclude_defaults: bool = False) -> dict[str, Any]:
        """Those of its keys that say what a gain means."""
        keys = {"measure", "upgrade", "direction", "floor"}
        return self.model_dump(include=keys, exclude_defaults=exclude_defaults)

    def layout(self, trees: Iterable[TreeSummary]) -> Layout:
        """Only their files tell whether events have days, or links a repair."""
        noise, assets = self.noise, (tree.assets for tree in trees)
        has_losses = self._states_losses or any(x and x.states_losses for x in assets)
        return Layout(
            self.question,
            self.defence,
            columns(self.vary),
            noise.shared if noise else (),
            has_losses,
            has_years=any(money and money.years for money in self.moneys),
        )

    @cached_property
    def moneys(self) -> list[MoneyKeys | None]:
        """At each point of `vary`."""
        return [*map(self.money_at, points(self.vary))]

    def money_at(self, point: Point) -> MoneyKeys | None:
        if not (varied := money_at(self.vary, point)):
            return self.money
        return parse_money((self.money.model_dump() if self.money else {}) | varied)

    @property
    def _counts_losses(self) -> bool:
        return "events" in self.outputs or self.hardens

    @property
    def _states_losses(self) -> bool:
        noise = self.noise if self.samples else None
        return bool(self.moneys[0] or (noise and (noise.days or noise.repair)))

    def pricing(self, point: Point) -> Pricing:
        money = self.money_at(point)
        against_worst = self.has_series and self.defence == "B"
        return pricing_for(
            money,
            against_events=self.hardens,
            against_worst=against_worst,
            counts_losses=self._counts_losses,
        )

    def variants(self) -> Iterator[Variant]:
        """Without the pool. A table is read in its turn, and a network when it is asked for."""
        for name, sources in self.sources.items():
            yield from variants_of(name, sources, self.question, self.has_series)

    def posed(self, variant: Variant) -> Posed:
        posed = self.pose(variant.network, variant.read(), variant.point)
        if self.has_series:
            posed.check_searchable()
        return posed

    def pose(
        self, name: str, source: Network, point: Point, road_rule: RoadRule | None = None
    ) -> Posed:
        posed, pricing = pose(source, self.question, road_rule), self.pricing(point)
        if source.events is None:
            pricing = pricing._replace(against_events=False, counts_losses=False)
        has_losses = pricing.counts_losses and (self._states_losses or source.states_losses)
        if has_losses or pricing.against_events or pricing.against_worst:
            posed = posed.priced(pricing)
        if IMPACTS.name in self.outputs:
            posed = replace(posed, names_places=True)
        return posed.with_draw_keys(name, self.noise) if self.samples else posed

    @property
    def has_series(self) -> bool:
        """Whether it asks for any table of worst cases."""
        return bool({*self.outputs} & WORST_CASE_TABLES)

    @property
    def scenario_grids(self) -> list[Grid]:
        """Those that ask for worst cases."""
        return [grid for grid in self.grid if not grid.hardens]

    @property
    def hardens(self) -> bool:
        """Against the events."""
        return any(grid.hardens for grid in self.grid)

    @property
    def defence(self) -> str | None:
        """The axis `protect` or `B`, if its worst cases have one."""
        return defence_of(self.scenario_grids)

    @property
    def samples(self) -> int:
        return self.uncertainty.samples if self.uncertainty else 0

    @property
    def last_sample(self) -> int:
        """Those for `drivers` come after the `samples`."""
        noise = self.noise
        return self.samples * (2 + len(noise.factors) if noise and noise.drivers else 1)

    @property
    def noise(self) -> Noise | None:
        return self.uncertainty.noises[self._draws_by_name] if self.uncertainty else None

    def drawing_in_turn(self) -> "Study":
        """With the samples that releases before 0.2.0 drew."""
        study = self.model_copy()
        study._draws_by_name = False
        return study

    def sampled(self, posed: Posed, sample: int) -> Posed:
        if not 0 <= sample <= (last := self.last_sample):
            raise InputError(f"No sample {sample}: the study has samples 0 to {last}.")
        return posed.sample(self.noise, sample)

    def tree(self, name: str | None = None, sample: int = 0, **varied: Any) -> Tree | Network:
        """A tree of the study, as given (sample 0) or as a sample drew it.

        Where traffic diverts, it is a `Network`. `name` is needed if the study has several.
        A key of `vary` has its first value, unless it is given, as in `fill_u="5*w"`.

        >>> len(Study.load("scenarios/helsinki.yaml").tree(sample=3))
        1347
        """
        point = point_of(self.vary, varied)
        sources = {
            x: [own for own in every if own[0] == point] for x, every in self.sources.items()
        }
        found = {
            x.network: x
            for key, own in sources.items()
            for x in variants_of(key, own, self.question, self.has_series)
        }
        if self.pool and name == POOL:
            found[POOL] = pool_of(point, dict(self._sound(found.values())))
        posed = self.posed(found[name := choose_tree(name, found)])
        return face_of(replace(self.sampled(posed, sample).source, name=name))

    def _sound(self, variants: Iterable[Variant]) -> Iterator[tuple[str, Member]]:
        for variant in variants:
            with suppress(*[InputError] * (self.on_fault == "skip")):
                yield variant.network, Member(partial(replace, self.posed(variant).source))

    def resolved(self) -> dict[str, Any]:
        """The study as plain JSON values, with the defaults and every tree spelt out.

        Keys that a folder of format 1 cannot have are left out at their defaults.
        """
        usual = {key for key, default in _LATER_KEYS.items() if getattr(self, key) == default}
        return self.model_dump(mode="json", by_alias=True, exclude_none=True, exclude=usual)


def as_study(given: Study | Location | Mapping[str, Any]) -> Study:
    if isinstance(given, Mapping):
        return Study.from_settings(Settings("the study", given), Path())
    return given if isinstance(given, Study) else Study.load(given)


def choose_tree(name: str | None, names: Collection[str]) -> str:
    if name is None and len(names) == 1:
        return next(iter(names))
    if name not in names:
        problem = "Say which one is meant." if name is None else f"The study has no {quoted(name)}."
        raise InputError(f"{problem} {suggestion(name or '', names)}")
    return str(name)
