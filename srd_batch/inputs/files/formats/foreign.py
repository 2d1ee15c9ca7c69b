"""Formats that belong to a field's own tools. They are known by sight, so that we can say so."""

import re

from srd_batch.errors import InputError

_AT_START = {
    "MATPOWER": rb"MATLAB \d",
    "pandapower": rb"\x80[\x02-\x05][\s\S]{0,40}(bus|pandapower)",
    "Newick": rb"(?i)\s*(#NEXUS|(\[[^\]]*\]\s*)?\((\s*\(|[^\n]*\)[^,\n]*;\s*$|[^\n]*:\d))",
}
_FURTHER_ON = {  # each begins with a fixed byte, which makes the search many times quicker
    "EPANET": rb"\n[ \t]*\[(?i:TITLE|JUNCTIONS|PIPES|RESERVOIRS)\][ \t]*\r?(\n|$)",
    "MATPOWER": rb"\n *(function +mpc|mpc\.(version|baseMVA|bus|branch)) *=",
    "pandapower": rb'"_class":\s*"pandapowerNet"',
}
_MATRICES = {
    "Visum": rb"(\xef\xbb\xbf)?\$[OVE][MRN]*(;\w+)*\s*\n",
    "Emme": rb"(c[^\n]*\n)*\s*t matrices",
}
_ROOT_TAGS = {"net": "SUMO", "network": "MATSim"}


def refuse_foreign(start: bytes, origin: str) -> None:
    """`start` is the beginning of the file."""
    if re.match(rb"II[*+]\0|MM\0[*+]", start):
        raise InputError(
            f"{origin}: this is a raster. It can give the depths of `events`, if its name "
            "ends in .tif."
        )
    for name in (name for name, sign in _MATRICES.items() if re.match(sign, start)):
        raise InputError(
            f"{origin}: this is a matrix in {name}'s own format. Have {name} save it as OMX, or as "
            "a table of origin, destination and trips."
        )
    found = [name for name, sign in _FURTHER_ON.items() if re.search(sign, b"\n" + start)]
    found += [name for name, sign in _AT_START.items() if re.match(sign, start)]
    if found:
        raise foreign_error(found[0], origin)


def refuse_foreign_xml(root_tag: str, origin: str) -> None:
    if name := _ROOT_TAGS.get(root_tag):
        raise foreign_error(name, origin)


def foreign_error(name: str, origin: str) -> InputError:
    article = "an" if name[0] == "E" else "a"
    return InputError(
        f"{origin}: this is {article} {name} file, which only its own tools read correctly. A few "
        f"lines turn it into tables: see the recipe in docs/recipes.md#{name.lower()}."
    )
