"""Markdown as blocks. Raw HTML stays text, and comments are dropped."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from markdown_it import MarkdownIt
from markdown_it.rules_block import StateBlock, html_block
from markdown_it.tree import SyntaxTreeNode

from fireledger.reports.document.blocks import Block, Heading, Items, OwnTable, Prose, Span

_COMMENT = re.compile(r"<!--.*?-->", re.S)
_WEB = ("http://", "https://", "mailto:")


def read_markdown(text: str, warn: Callable[[str], object]) -> list[Block]:
    """The depth of each heading is its number of #."""
    return list(_Reader(warn).read(text))


def _comment_block(state: StateBlock, start: int, end: int, silent: bool) -> bool:
    """Only a closed comment is a block of HTML. Any other would hide the Markdown of the lines below it."""
    return bool(_COMMENT.match(state.src, state.bMarks[start] + state.tShift[start])) and html_block(
        state, start, end, silent
    )


class _Reader:
    def __init__(self, warn: Callable[[str], object]) -> None:
        self._warn, self._parser = warn, MarkdownIt("commonmark").enable("table")
        self._parser.block.ruler.at("html_block", _comment_block, {"alt": ["paragraph", "reference", "blockquote"]})

    def read(self, text: str) -> Iterator[Block]:
        return self._blocks(SyntaxTreeNode(self._parser.parse(text)).children)

    def _blocks(self, nodes: Iterable[SyntaxTreeNode]) -> Iterator[Block]:
        for node in nodes:
            match node.type:
                case "heading":
                    yield Heading("".join(span.text for span in self._spans(node)).strip(), int(node.tag[1]))
                case "paragraph":
                    yield Prose([*self._spans(node)])
                case "bullet_list" | "ordered_list":
                    start = int(node.attrs.get("start", 1)) if node.type == "ordered_list" else None
                    yield Items([[*self._blocks(item.children)] for item in node.children], start)
                case "blockquote":
                    for each in self._blocks(node.children):
                        yield replace(each, style="quote") if isinstance(each, Prose) else each
                case "table":
                    rows = [row for part in node.children for row in part.children]
                    right = ["right" in str(cell.attrs.get("style")) for cell in rows[0].children]
                    yield OwnTable([[[*self._spans(cell)] for cell in row.children] for row in rows], right)
                case "fence" | "code_block":
                    yield Prose([Span(node.content.rstrip("\n"), code=True)])
                case "html_block":  # a comment, and the rest of its last line
                    rest, comments = _COMMENT.subn("", node.content)
                    yield from self.read(rest.strip()) if comments else [Prose([Span(rest.strip())])]

    def _spans(self, parent: SyntaxTreeNode, style: Span = Span("")) -> Iterator[Span]:  # noqa: B008
        for node in parent.children:
            match node.type:
                case "inline":
                    yield from self._spans(node, style)
                case "strong":
                    yield from self._spans(node, replace(style, bold=True))
                case "em":
                    yield from self._spans(node, replace(style, italic=True))
                case "link" if (target := str(node.attrs["href"])).lower().startswith(_WEB):
                    yield from self._spans(node, replace(style, link=target))
                case "link":
                    yield from (*self._spans(node, style), replace(style, text=f" ({node.attrs['href']})"))
                case "image":
                    self._warn(
                        f'the picture "{node.attrs["src"]}" is not included, and only its name is shown. Add the'
                        " picture in Word"
                    )
                    yield replace(style, text=f"[{node.content or 'Picture'}: {node.attrs['src']}]")
                case "softbreak" | "hardbreak":
                    yield replace(style, text=" " if node.type == "softbreak" else "\n")
                case "code_inline":
                    yield replace(style, text=node.content, code=True)
                case _ if node.content and not (node.type == "html_inline" and _COMMENT.fullmatch(node.content)):
                    yield replace(style, text=node.content)
