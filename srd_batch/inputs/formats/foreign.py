"""Formats that belong to a field's own tools. They are known by sight, so that we can say so."""

import re

from srd_batch.errors import InputError

_SIGNS = {
    "EPANET": rb"(?im)^[ \t]*\[(TITLE|JUNCTIONS|PIPES|RESERVOIRS)\][ \t]*\r?$",
    "MATPOWER": rb"(?m)^ *(function +mpc|mpc\.(version|baseMVA|bus|branch)) *=|\AMATLAB \d",
    "pandapower": rb'"_class":\s*"pandapowerNet"|\A\x80[\x02-\x05][\s\S]{0,40}(bus|pandapower)',
    "Newick": rb"(?i)\A\s*(#NEXUS|(\[[^\]]*\]\s*)?\((\s*\(|[^\n]*\)[^,\n]*;\s*$|[^\n]*:\d))",
    "OpenStreetMap": rb"\A\s*(<\?xml[^>]*>\s*)?<osm[\s>]|\A.{4}\n\tOSMHeader",
}


def refuse_foreign(start: bytes, origin: str) -> None:
    """`start` is the beginning of the file."""
    for name, sign in _SIGNS.items():
        if re.search(sign, start):
            raise foreign_error(name, origin)


def foreign_error(name: str, origin: str) -> InputError:
    article = "an" if name[0] in "EO" else "a"
    return InputError(
        f"{origin}: this is {article} {name} file, which only its own tools read correctly. A few "
        f"lines turn it into tables: see the recipe in docs/recipes.md#{name.lower()}."
    )
