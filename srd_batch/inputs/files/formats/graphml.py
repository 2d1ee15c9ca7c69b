"""GraphML, as OSMnx, NetworkX and igraph save it. Entities are refused, and nothing is fetched."""

from dataclasses import replace
from xml.etree.ElementTree import ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser

from srd_batch.errors import InputError
from srd_batch.inputs import limits
from srd_batch.inputs.arguments.options import ReadOptions
from srd_batch.inputs.cells.sheet import NumberCell, Sheet
from srd_batch.inputs.files.formats.foreign import refuse_foreign_xml
from srd_batch.inputs.files.formats.records import link_sheet, node_sheet
from srd_batch.wording import quoted

Attributes = dict[str, str]


def read_graphml(data: bytes, origin: str, options: ReadOptions) -> Sheet:
    graph = _Collector(origin)
    try:
        parser = DefusedXMLParser(target=graph, encoding="utf-8")
        parser.feed(data.lstrip())
        parser.close()
    except DefusedXmlException:
        raise InputError(
            f"{origin}: it declares XML entities, which are not expanded. Remove its DOCTYPE."
        ) from None
    except ParseError as error:
        raise InputError(f"{origin}: not valid XML: {error}.") from None
    nodes = node_sheet(graph.nodes, origin)
    if options.holds == "nodes" and nodes is not None:
        return replace(nodes, crs=graph.about.get("crs"))
    links, kinds = graph.links, set(graph.directed)
    for (_, _, about), directed in (
        zip(links, graph.directed, strict=True) if len(kinds) > 1 else ()
    ):
        about["directed"] = str(directed)
    sheet = link_sheet(
        links, origin, lambda row: f"edge {quoted(links[row][0])} → {quoted(links[row][1])}"
    )
    return replace(sheet, directed=True in kinds, nodes=nodes, crs=graph.about.get("crs"))


class _Collector:
    """Is told of each element by the parser, so that the document is never held as a tree."""

    def __init__(self, origin: str) -> None:
        self._origin = origin
        self.about: Attributes = {}
        self.nodes: list[tuple[str, Attributes]] = []
        self.links: list[tuple[str, str, Attributes]] = []
        self.directed: list[bool] = []
        self._names: dict[str, str] = {}
        self._decimal_keys: set[str] = set()
        self._defaults: dict[str, Attributes] = {"node": {}, "edge": {}}
        self._open: list[tuple[str, Attributes, Attributes]] = []
        """Each open element's tag, its attributes, and the data that it has gathered."""
        self._text: list[str] = []
        self._graphs = 0
        self._id_column = "id"
        """For the edges' own ids. Columns may not differ in their case alone."""

    def start(self, tag: str, attributes: Attributes) -> None:
        tag, data = tag.rpartition("}")[2], dict[str, str]()
        inside = self._open[-1][0] if self._open else None
        if len(self._open) >= limits.XML_DEPTH:
            raise self._error(f"nested deeper than the limit of {limits.XML_DEPTH} levels.")
        if inside is None and tag != "graphml":
            refuse_foreign_xml(tag, self._origin)
            raise self._error(f"this XML is {quoted(tag)}, not GraphML.")
        if tag == "hyperedge":
            raise self._error("it has hyperedges. Give each link two ends.")
        if tag == "key" and attributes.get("attr.type") in ("double", "float"):
            self._decimal_keys.add(attributes.get("id", ""))
        if tag == "key" and "attr.name" in attributes:
            self._names[attributes.get("id", "")] = attributes["attr.name"]
        elif tag == "key" and not any(name.startswith("yfiles") for name in attributes):
            self._names[attributes.get("id", "")] = attributes.get("id", "")
        elif tag == "graph" and inside == "graphml":
            self._graphs, data = self._graphs + 1, self.about
            if self._graphs > 1:
                raise self._error("it holds several graphs. Keep one.")
            if {"ID", "Id"} & {*self._names.values()}:
                self._id_column = "xml id"
        elif tag == "node" and inside == "graph":
            self.nodes.append((attributes.get("id", ""), data := dict(self._defaults[tag])))
            limits.check_edge_count(len(self.nodes) // 2, self._origin)
        elif tag == "edge" and inside == "graph":
            data = {self._id_column: attributes["id"]} if "id" in attributes else {}
            data |= self._defaults[tag]
            self.links.append((attributes.get("source", ""), attributes.get("target", ""), data))
            usual = self._open[-1][1].get("edgedefault") != "undirected"
            self.directed.append(attributes.get("directed", "1" if usual else "0") in ("true", "1"))
            limits.check_edge_count(len(self.links), self._origin)
        self._open.append((tag, attributes, data))
        self._text.clear()

    def data(self, text: str) -> None:
        self._text.append(text)

    def end(self, _tag: str) -> None:
        tag, attributes, _ = self._open.pop()
        if tag == "data" and (key := attributes.get("key", "")) in self._names:
            self._open[-1][2][self._names[key]] = self._cell(key)
        elif tag == "default" and (key := self._open[-1][1].get("id", "")) in self._names:
            for kind, defaults in self._defaults.items():
                if self._open[-1][1].get("for", "all") in (kind, "all"):
                    defaults[self._names[key]] = self._cell(key)

    def _cell(self, key: str) -> str:
        text = "".join(self._text)
        return NumberCell(text) if key in self._decimal_keys else text

    def _error(self, message: str) -> InputError:
        return InputError(f"{self._origin}: {message}")
