"""Split source code into tokens, grouped by their brackets.

A pasted declaration does not say what language it is in, so one lexer serves them all.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from .._targets.target import MAX_OUTCOMES

# A spreadsheet's #N/A, #DIV/0! or ##### is a broken number, and must not vanish as a comment.
HASH_COMMENT = r"\#(?!N/[AV]|[A-Z/0]+[!?]|\#+$).*"
BLOCK_COMMENT = r"/\*(?s:.*?)(?:\*/|\Z)"

_JULIA_COMMENT = r"\#=(?!=)(?:[^\#]|\#(?!=)){0,4000}?(?<!=)=\#"  # not a ruler of = signs
_MAX_DEPTH = 40
_MAX_TOKENS = 6 * MAX_OUTCOMES
_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_TOKEN = re.compile(
    rf"""(?P<gap>(?:\s|\\\n)*)(?:
      (?P<number>\.?\d(?:[\w.]|'(?=\w))*)
    | (?P<word>\#[ \t]*define\b|@?\w+)
    | (?P<directive>\#[ \t]*(?:if|ifn?def|else|elif\w*|endif|include|embed)\b.*|\#\[cfg.*?\])
    | (?P<comment>{BLOCK_COMMENT}|{_JULIA_COMMENT}|//.*|^```.*
        |\#\[[a-z][\w:]*(?:\(.*?\))?\]|{HASH_COMMENT})
    | (?P<string>\"\"\"(?s:.*?)(?:\"\"\"|\Z)|'''(?s:.*?)(?:'''|\Z)
        |"(?:\\.|[^"\\\n]){{0,4000}}"|(?<![\w&<])'(?:\\.|[^'\\\n]){{0,4000}}')
    | (?P<mark>::|:=|[-+*/|&^=!]=|\S)
    | \Z)""",
    re.VERBOSE | re.MULTILINE,
)


@dataclass(slots=True)
class Node:
    """A token, or a group: an opening bracket with all that it encloses."""

    kind: str  # "group", or the name of a pattern in _TOKEN
    text: str
    line: int
    spaced: bool  # whether white space comes before it
    last_line: int  # 0 for a group that is never closed
    inside: list["Node"] = field(default_factory=list)


def parse(text: str, unless_rows: bool) -> list[Node]:
    """The nodes outside all brackets. With `unless_rows`, none if a row of numbers is there."""
    row = re.compile(r"""[-+"' \t,;|]*\.?\d[\w.%/^+-]*["']? *(?:$|[\t,;|]|[-+]?\.?\d)""", re.M)
    preprocessed = bool(re.search(r"#[ \t]*endif", text))
    semicolons = bool(re.search(r";[ \t]*(?:$|/)", text, re.MULTILINE))
    stack, line = [Node("group", "", 1, False, 0)], 1
    for count, match in enumerate(_TOKEN.finditer(text)):
        kind, gap, top = match.lastgroup or "gap", match["gap"], stack[-1]
        token = match[kind]
        line += gap.count("\n")
        if count > _MAX_TOKENS:
            raise ValueError("the file has more entries than the limit of 2^20.")
        starts_line = "\n" in gap or not count
        if unless_rows and starts_line and len(stack) == 1 and row.match(text, match.end("gap")):
            return []
        if kind == "directive" and not (preprocessed or re.match(r"#(\[|\s*\w+\s*[\"<])", token)):
            kind = "comment"  # a remark in Python that starts with "if"
        elif kind == "comment" and not semicolons and _divides(token, top):
            kind = "mark"
        node = Node(kind, token, line, bool(gap), line)
        if token in _CLOSERS:
            if len(stack) > _MAX_DEPTH:
                raise ValueError(f"line {line}: brackets are nested more than {_MAX_DEPTH} deep.")
            node.kind, node.last_line = "group", 0
            top.inside.append(node)
            stack.append(node)
        elif token == _CLOSERS.get(top.text):
            stack.pop().last_line = line
        elif kind != "gap":
            line += token.count("\n")
            if kind != "comment":
                top.inside.append(node)
    return stack[0].inside


def _divides(token: str, group: Node) -> bool:
    """Whether this // may be Python's division, as in [10 // 2, 3], and not a comment."""
    after_entry = group.text in ("[", "(") and group.inside and group.inside[-1].text != ","
    return bool(after_entry and re.match(r"//\s*(?:[\d(]|\w+\s*[,\])])", token))


def written(nodes: Sequence[Node]) -> str:
    """The nodes as text again, on one line and without comments."""
    if len(nodes) == 1 and nodes[0].kind == "number":
        return nodes[0].text
    return "".join(
        (" " if node.spaced else "")
        + node.text
        + (written(node.inside) + _CLOSERS[node.text] if node.kind == "group" else "")
        for node in nodes
    ).strip()


def flattened(nodes: Sequence[Node]) -> Iterator[Node]:
    for node in nodes:
        yield node
        if node.inside:
            yield from flattened(node.inside)


def split(nodes: Sequence[Node], mark: str) -> list[list[Node]]:
    """The runs of nodes between one mark and the next."""
    parts: list[list[Node]] = [[]]
    for node in nodes:
        if node.text == mark:
            parts.append([])
        else:
            parts[-1].append(node)
    return parts
