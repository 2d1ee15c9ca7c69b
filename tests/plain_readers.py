"""Small graph files, read with the standard library and NetworkX. Nothing here is the product's.

Each reader takes a text, and returns its links as (tail, head, weight) and whether they run both
ways. It raises a `KeyError` where a name is missing, and another error where the syntax is wrong.
"""

import json
from xml.etree import ElementTree

import networkx as nx


def distances(reader, text, root):
    """From the root to each other node that it reaches, and the number of links."""
    links, is_undirected = reader(text)
    graph = nx.MultiGraph() if is_undirected else nx.MultiDiGraph()
    graph.add_weighted_edges_from((str(a).strip(), str(b).strip(), float(w)) for a, b, w in links)
    if root not in graph:
        raise KeyError(root)
    far = nx.single_source_dijkstra_path_length(graph, root)
    return {node: far[node] for node in far if node != root}, len(links)


def graphml(text):
    document = ElementTree.fromstring(text.lstrip())
    weight = document.findtext("key/default")
    links = [(edge.get("source"), edge.get("target"), weight) for edge in document.iter("edge")]
    return links, document.find("graph").get("edgedefault") == "undirected"


def dimacs(text):
    rows = [line.split() for line in text.splitlines() if line.strip()]
    (stated,) = (int(row[3]) for row in rows if row[0] == "p")
    links = [(row[1], row[2], row[3].replace(",", ".")) for row in rows if row[0] == "a"]
    assert len(links) == stated
    return links, False


def nested(text):
    def below(node):
        for child in node.get("children") or ():
            yield node["id"], child["id"], child["w"]
            yield from below(child)

    return [*below(json.loads(text))], False


def node_link(text):
    document = json.loads(text)
    links = [(x["source"], x["target"], x["weight"]) for x in document["edges"]]
    return links, document.get("directed") is False


def adjacency(text):
    document = json.loads(text)
    pairs = zip(document["nodes"], document["adjacency"], strict=True)
    links = [(_name(node["id"]), _name(x["id"]), x["w"]) for node, near in pairs for x in near]
    if is_undirected := document.get("directed") is False:  # a link is listed at both its ends
        links = [*{(*sorted(link[:2]), link[2]) for link in links}]
    return links, is_undirected


def neighbours(text):
    return [
        (tail, _name(head), about["w"] if isinstance(about, dict) else about)
        for tail, heads in json.loads(text).items()
        for head, about in (heads.items() if isinstance(heads, dict) else heads)
    ], False


def geojson(text):
    rows = [feature["properties"] for feature in json.loads(text)["features"]]
    return [(row["from"], row["to"], row["w"]) for row in rows], False


def _name(given):
    if not given or not isinstance(given, str | int):
        raise KeyError(given)
    return str(given)
