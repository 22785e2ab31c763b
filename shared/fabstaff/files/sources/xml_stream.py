"""Reading a large XML document a few elements at a time."""

from collections.abc import Collection, Iterable, Iterator
from xml.etree.ElementTree import Element, ParseError, TreeBuilder, XMLParser

_LONGEST_ELEMENT = 32_000_000  # bytes


def tag_of(element: Element) -> str:
    """An element's tag without its namespace, on which programs disagree."""
    return element.tag.rpartition("}")[2]


def elements(blocks: Iterable[bytes | str], whole: Collection[str] = ()) -> Iterator[Element]:
    """The elements in order. Those tagged as in `whole` come with their content, others without.

    This is faster than `iterparse`, which hands every element inside those to Python too.
    Raises ParseError if the document is malformed or cut off.
    """
    builder = TreeBuilder()
    root = builder.start("", {})  # the builder would not show its own root until the end
    parser, begun, waiting = XMLParser(target=builder), set[Element](), 0

    def take(parent: Element, is_growing: bool) -> Iterator[Element]:
        children = parent[:]
        del parent[: -1 if is_growing else None]
        for child in children:
            may_grow = is_growing and child is children[-1]
            if tag_of(child) not in whole:
                if child not in begun:
                    yield child
                (begun.add if may_grow else begun.discard)(child)
                yield from take(child, may_grow)
            elif not may_grow:
                yield child

    for block in blocks:
        if (waiting := waiting + len(block)) > _LONGEST_ELEMENT:
            raise ParseError("an element goes on without end")
        parser.feed(block)
        for element in take(root, is_growing=True):
            waiting = 0
            yield element
    parser.close()
    yield from take(root, is_growing=False)
