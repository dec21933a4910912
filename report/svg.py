"""A picture as SVG within the page, with a title and its things on each mark."""

import io
import re
import warnings
from typing import Any
from xml.etree import ElementTree

import matplotlib
from matplotlib.figure import Figure

from planbound.instances.errors import printable
from planbound.report.drawing import WIDTH, Picture
from planbound.report.marks import MARKS, Mark, Things

STYLE: Any = {"svg.fonttype": "none", "font.size": 9, "text.usetex": False, "text.parse_math": True}


def inline_svg(picture: Picture, things: Things, name: str) -> str:
    """`name` keeps its ids apart from those of other pictures.

    The browser sets the text, so a glyph that matplotlib lacks does no harm.
    """
    stream, marks = io.BytesIO(), list[Mark | None]()
    with matplotlib.rc_context(STYLE | {"svg.hashsalt": name}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        figure = Figure((WIDTH / (1 + picture.small), picture.height), layout="constrained")
        picture.draw(ax=figure.subplots())
        # A link is all that matplotlib can put around a single member of a collection.
        for collection in figure.findobj(lambda artist: artist in MARKS):
            own = enumerate(MARKS[collection], len(marks))
            collection.set(urls=[mark and str(number) for number, mark in own] or [None])
            marks += MARKS[collection]
        figure.savefig(stream, format="svg", metadata={"Date": None, "Creator": None})
    root = ElementTree.fromstring(stream.getvalue())
    used = set(re.findall(r'(?:url\(|href=")#([\w-]+)', stream.getvalue().decode()))
    for element in list(root.iter()):
        element.tag = _local(element.tag)
        element.attrib = {_local(k): v for k, v in element.items() if k != "id" or v in used}
        element[:] = [child for child in element if _local(child.tag) not in ("metadata", "style")]
        if element.tag == "a" and (mark := marks[int(element.attrib["href"])]):
            element.tag, element.attrib = "g", {"data-of": things.tokens(mark.cells)}
            element.insert(0, title := ElementTree.Element("title"))
            title.text = printable(mark.words)
    root.attrib = {"viewBox": root.attrib["viewBox"], "role": "img", "aria-label": picture.title}
    return re.sub(r">\s+<", "><", ElementTree.tostring(root, "unicode"))


def _local(name: str) -> str:
    return name.rpartition("}")[2]
