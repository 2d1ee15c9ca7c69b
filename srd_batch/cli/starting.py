"""`init`: a study for the user's own file, or an example."""

import os
import shlex
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from srd_batch.cli import outputs, reading
from srd_batch.cli.help import OUTPUT, QUESTION, Commands
from srd_batch.cli.screen import Sentence, print_lines
from srd_batch.cli.terminal import say
from srd_batch.errors import InputError
from srd_batch.inputs.arguments.source_options import FILE_KEYS
from srd_batch.wording import counted, listed, printable, quoted, some_of

if TYPE_CHECKING:
    from srd_batch.networks.network import Network
    from srd_batch.study.first_study import Draft

app = Commands()

FIRST_STUDY = "study.yaml"
_STARTER = Path(__file__).parent.parent / "starter"
_TREE_FILES = (FIRST_STUDY, "tree.csv")
_CITY_FILES = tuple(
    f"city/{x}" for x in ("city.yaml", "streets.geojson", "places.geojson", "floods.geojson")
)
_FLEET_FILES = ("fleet/fleet.yaml", "fleet/feeders.csv")
_WHAT_IF = (
    "What if the data is off? A shared factor is one error in all the rows at once.",
    "uncertainty: {samples: 20, w: {lognormal: 0.1, shared: all}}",
)
_MEANINGS = {
    "closures": "A link that fails is closed, and traffic diverts.",
    "grid": "At most N fail, after `protect` are made safe. K is a budget, and D a target.",
    "measured_in": "Words for the sentences. Add `demand: people`, or `c: euros`.",
}


@app.command()
@reading.with_source_flags()
def init(
    options: dict[str, Any],
    place: Annotated[
        str,
        Argument(
            metavar="[FILE|FOLDER]",
            help="Your network or tree; or where to write an example.",
            show_default=False,
        ),
    ] = ".",
    city: Annotated[
        bool,
        Option(
            "--city",
            help="The example of a city, in place of the paper's tree.",
            rich_help_panel=OUTPUT,
        ),
    ] = False,
    fleet: Annotated[
        bool, Option("--fleet", help="The example of 249 feeders.", rich_help_panel=OUTPUT)
    ] = False,
    out: Annotated[
        str | None,
        outputs.file_option(f"The study for your file. Default: {FIRST_STUDY}.", "--out", "-o"),
    ] = None,
    measure: reading.Measure = "srd",
    upgrade: reading.Upgrade = None,
    upgrade_by: reading.UpgradeBy = None,
    vary: Annotated[
        list[str] | None,
        Option(metavar="KEY=VALUE", help="A value to try. Repeat it.", rich_help_panel=QUESTION),
    ] = None,
    pool: Annotated[
        bool, Option("--pool", help="Also ask of all networks as one.", rich_help_panel=QUESTION)
    ] = False,
    on_fault: Annotated[
        str | None,
        Option(metavar="refuse|skip", help="For a faulty network.", rich_help_panel=QUESTION),
    ] = None,
    measured_in: outputs.MeasuredIn = None,
) -> None:
    """Write a study for your own file, or an example.

    Examples:
        srd-batch init roads.gpkg
        srd-batch init roads.gpkg --trips od.csv --events floods.gpkg
        srd-batch init assets.csv --split feeder
        srd-batch init --city
    """
    from srd_batch.inputs.files.paths import is_remote, looks_like_table

    asked = {
        "measure": None if measure == "srd" else measure,
        "upgrade": reading.units_of(upgrade, upgrade_by),
        "measured_in": reading.measured_in(measured_in),
        "vary": reading.pairs_of(vary, "--vary", "cutoff=120"),
        "pool": pool,
        "on_fault": on_fault,
    }
    asked = {key: value for key, value in asked.items() if value}
    is_file = (
        Path(place).is_file()
        or is_remote(place)
        or (looks_like_table(place) and not Path(place).is_dir())
    )
    if city and fleet:
        raise InputError("Give --city or --fleet, not both.")
    if is_file and (city or fleet):
        flag = "--city" if city else "--fleet"
        raise InputError(f"{flag} writes an example. Give it a folder, or leave it out.")
    if is_file:
        study = _write_study(place, options, asked, Path(out) if out else _free_name(place))
    elif options or asked or out:
        raise InputError("Those options are for a file of your own: srd-batch init FILE …")
    else:
        files = _CITY_FILES if city else _FLEET_FILES if fleet else _TREE_FILES
        study = _write_example(Path(place), files)
    say(f"Next: srd-batch run {shlex.quote(str(study))}")


def _free_name(path: str) -> Path:
    """The name that `run` takes by default or, if that is taken, that of the file."""
    from srd_batch.networks.build import default_name

    return Path(f"{default_name(path)}.yaml" if Path(FIRST_STUDY).exists() else FIRST_STUDY)


def _write_example(folder: Path, names: tuple[str, ...]) -> Path:
    copies = {folder / Path(name).name: _STARTER / name for name in names}
    if taken := [str(path) for path in copies if path.exists()]:
        raise InputError(f"{listed(taken)}: there already. Name another folder.")
    folder.mkdir(parents=True, exist_ok=True)
    for path, original in copies.items():
        path.write_bytes(original.read_bytes())
    say(f"Wrote {listed([*map(str, copies)])}.")
    return next(iter(copies))


def _write_study(path: str, options: dict[str, Any], asked: dict[str, Any], file: Path) -> Path:
    from srd_batch.inputs.arguments.table_options import with_paths
    from srd_batch.networks.build import default_name
    from srd_batch.study.first_study import draft_for
    from srd_batch.study.model import as_study

    if file.suffix.lower() not in (".yaml", ".yml"):
        raise InputError(f"--out {file}: end the name in .yaml.")
    if file.exists():
        raise InputError(f"{file}: there already. Name another with --out.")
    draft, source = draft_for(path, options, asked)
    # This raises an error if the study asks for what is not offered.
    as_study({"networks": {"path": path} | draft.keys, **draft.study})
    name, found = default_name(path), _found(source)
    comments = [f"Run this with: srd-batch run {shlex.quote(file.name)}", "", f"Found: {found}"]
    comments += [f"  {role}: {origin}" for role, origin in source.roles.items()]
    keys = {
        key: with_paths(key, x, partial(_seen_from, file.parent)) if key in FILE_KEYS else x
        for key, x in ({"path": path} | draft.keys).items()
    }
    for key, values in draft.study.get("vary", {}).items():
        if key in FILE_KEYS:
            values[:] = with_paths(key, values, partial(_seen_from, file.parent))
    lines = [*_commented(comments), *_keys({"name": name}, draft, "")]
    lines += [f"{source.noun}s:"]
    lines += [f"  {_yaml(name)}:", *_keys(keys, draft, "    "), *_keys(draft.study, draft, "")]
    lines += _commented([*_WHAT_IF])
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_text("\n".join([*lines, ""]), "utf-8")
    every = draft.keys | draft.study
    guesses = [f"  {key}: {_yaml(every[key])}. {why}" for key, why in draft.why.items()]
    heading = f"Wrote {file}." + " Look over what it assumes:" * bool(guesses)
    print_lines(map(Sentence, [f"Found {found}", heading, *guesses]))
    return file


def _found(source: "Network") -> str:
    labels, text = [*map(quoted, source.labels)], f"a tree of {counted(len(source), 'edge')}"
    if source.routes:
        nodes = counted(len(source.nodes), "node")
        text = f"a network of {counted(len(source), 'link')} and {nodes}"
    if count := source.roles.get("networks"):
        text = f"{count} {source.noun}s. One of the largest is {text}"
    text += ", with coordinates" if source.locations else ", with no coordinates"
    return text + f". Its labels are {some_of(labels, 12)}" * bool(labels) + "."


def _seen_from(folder: Path, value: Any) -> Any:
    """A study's paths are relative to its own folder."""
    from srd_batch.inputs.files.paths import split_layer

    is_local = Path(split_layer(value)[0]).is_file() and not Path(value).is_absolute()
    return os.path.relpath(value, folder.resolve()) if is_local else value


def _keys(keys: dict[str, Any], draft: "Draft", indent: str) -> list[str]:
    lines = []
    for key, value in keys.items():
        why = f"Assumed. {draft.why[key]}" if key in draft.why else _MEANINGS.get(key)
        lines += [*_commented([why] if why else []), f"{key}: {_yaml(value)}"]
    return [indent + line for line in lines]


def _commented(lines: list[str]) -> list[str]:
    import textwrap

    broken = (textwrap.wrap(printable(line), 96, subsequent_indent="  ") or [""] for line in lines)
    return [f"# {row}".rstrip() for rows in broken for row in rows]


def _yaml(value: Any) -> str:
    """On one line."""
    import yaml

    style: dict[str, Any] = {"allow_unicode": True, "sort_keys": False, "width": 10**6}
    return str(yaml.safe_dump([value], default_flow_style=True, **style)).strip()[1:-1]
