"""Find the arrays in source code, by the structure of their declarations."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from .literals import Element, is_literal, is_type
from .tokens import Node, flattened, split, written

_MAX_HEAD = 48  # nodes of a declaration, before its array
_LISTING = r"asList|of|(?:\w+A|a)rrayOf|listOf"  # these take the entries as arguments
_CONTAINER = re.compile(  # these take an array, and keep its entries as they are
    r"\w*array|vector|list|tuple|bytes|tensor|series|\w*dict|counter|table|discrete|print"
    rf"|new|from|create|freeze|{_LISTING}",
    re.IGNORECASE,
)
_HARMLESS_TAIL = re.compile(
    r"(?:\.(?:into|to_vec|ToArray|tolist)\(\))?(?: ?/ ?\(?[\d.*^< ]+\)?)?"  # a copy, or a scale
    r"(?:\.?|\.? (?!if\b|for\b)[\w(].*)"  # the rest of a sentence
)


@dataclass(frozen=True)
class Declaration:
    """An array's brackets, and what the code around them says."""

    body: Node
    name: str  # empty if it has none
    left: list[Node]  # before the sign of assignment
    right: list[Node]  # between that sign and the array
    options: list[Node]  # the other arguments of a call such as np.array
    fault: str  # why the code's value may not be the entries as they are written
    is_field: bool  # of a record, whose other fields may bear on its meaning


def declarations(nodes: list[Node], parent: str = "", outer: str = "") -> Iterator[Declaration]:
    """All that is written as an array, whether or not it holds numbers.

    The nodes are inside the bracket `parent`, and `outer` is the fault of the code around that.
    """
    for at, node in enumerate(nodes):
        if node.kind != "group":
            continue
        left, sign, right = _assignment(_head(nodes, at))
        tail = _tail(nodes, at)
        body, options = _unwrapped(node, right)
        listed = body is not node or _is_array(node, bool(sign), right, tail)
        fault = ("" if sign else outer) or _fault(node, right if sign else right[-3:], tail)
        if listed:
            name = _name(left if sign else right if node.text != "[" else [])
            is_field = sign == ":" and bool(parent)
            yield Declaration(body, name, left * (sign == "="), right, options, fault, is_field)
        if not (listed and holds_numbers(body)):
            yield from declarations(node.inside, node.text, "" if node.text == "{" else fault)


def holds_numbers(group: Node) -> bool:
    """Whether any entry is a number, a pair of numbers, or a row that holds numbers."""
    if any(node.text == ";" for node in group.inside):  # statements, or Rust's [0; 16]
        return False
    for part in split([node for node in group.inside if node.kind != "directive"], ","):
        if row := as_row(part):
            if holds_numbers(row):
                return True
        elif all(is_literal(written(side[:8])) for side in split(part, ":")[:2]):
            return True
    return False


def as_row(part: Sequence[Node]) -> Node | None:
    """The inner array, if this entry is one: {1, 2}, (1, 2), &[1, 2] or new int[]{1, 2}."""
    if not part or (last := part[-1]).kind != "group":
        return None
    before = written(part[:-1])
    if last.text == "(":
        return last if not before and _has_comma(last) else None
    typed = r"(?:new ?[\w<>]*(?:\[\w*\])*|(?:\[[\w.]*\])+\w+)" if last.text == "{" else "vec!"
    return last if re.fullmatch(rf"&?(?:\.|{typed})?", before) else None


def _head(nodes: list[Node], at: int) -> list[Node]:
    """The statement up to a group."""
    start, angles = at, 0
    while start > max(0, at - _MAX_HEAD):
        before, after = nodes[start - 1], nodes[start]
        angles += (before.text == ">") - (before.text == "<")
        ended = before.text in (";", "{") or (before.text == "," and angles <= 0)
        if ended or before.kind == "directive":
            break
        if before.last_line < after.line and not _runs_on(nodes[max(0, start - 3) : start], after):
            break
        start -= 1
    return nodes[start:at]


def _runs_on(before: list[Node], after: Node) -> bool:
    """Whether a declaration goes on past the end of a line."""
    last = before[-1].text
    if last in ("=", ":=", "&", "+", "*", "?") or after.text == "=":
        return True
    typed = any(is_type(node.text) or node.text in ("new", ">") for node in before)
    return after.kind == "group" and (last == ":" or (typed and after.text == "{"))


def _tail(nodes: list[Node], at: int) -> list[Node]:
    """The statement after a group."""
    end = at + 1
    while end < min(len(nodes), at + _MAX_HEAD) and nodes[end].text not in (",", ";", "}"):
        if nodes[end].line > nodes[end - 1].last_line and nodes[end].text not in ("+", "."):
            break
        end += 1
    return nodes[at + 1 : end]


def _assignment(head: list[Node]) -> tuple[list[Node], str, list[Node]]:
    for signs in (("=", ":="), (":",)):
        for at in reversed(range(len(head))):
            if head[at].text in signs:
                return head[:at], signs[0], head[at + 1 :]
    return [], "", head


def _is_array(group: Node, assigned: bool, right: list[Node], tail: list[Node]) -> bool:
    """Tells an array from an index, a length, a block, and the arguments of a call."""
    before = right[-1] if right else None
    applied = before is not None and before.kind != "mark" and before.text != "return"
    several = _has_comma(group) or not group.last_line
    if group.text == "(":
        return several and (not right or bool(re.fullmatch(rf"[+*]|{_LISTING}", right[-1].text)))
    if group.text == "[":
        follows = re.match(r"\w|[\[=]|\*[\w.]+ ?\{", written(tail[:6]))  # as in Go's [3]uint8
        if _is_typed_list(group, right):
            return not follows
        if applied or (follows and not several):
            return False
    doubled = group.text == "{" and [node.text for node in group.inside] == ["{"]  # in C++
    return several or assigned or doubled or not (right or tail)


def _is_typed_list(group: Node, right: list[Node]) -> bool:
    """Julia's UInt16[1, 2], which has none of the `new` of C#'s new UInt16[1, 2]."""
    typed = len(right) == 1 and right[0].text[0].isupper() and is_type(right[0].text)
    return typed and not group.spaced and sum(n.kind == "number" for n in group.inside[:32]) > 1


def _called(group: Node, right: list[Node]) -> str:
    """The function that these are the arguments of, if they are."""
    match = re.search(r"(\w+)!?(?:<.*>)?$", written(right)) if group.text == "(" else None
    return match[1] if match and match[1] != "return" else ""


def _unwrapped(group: Node, right: list[Node]) -> tuple[Node, list[Node]]:
    """The one array in a call such as np.array([1, 2], dtype=int), and the other arguments."""
    parts = split(group.inside, ",") if _called(group, right) else []
    rows = [row for row in map(as_row, parts) if row]
    if len(rows) == 1 and holds_numbers(rows[0]):
        return rows[0], [node for part in parts if not as_row(part) for node in part]
    return group, []


def _fault(group: Node, right: list[Node], tail: list[Node]) -> str:
    called, before = _called(group, right), written(right)
    if called and not (_CONTAINER.fullmatch(called) or re.search(r"> ?\w+$", before)):
        return f"is passed to {called}(), which may change it"
    operators = re.search(
        r"[-+*/?%~]|\b(?:if|else)\b", re.sub(r"<.*>|\[.*\]\*?|\(.*\)", "", before)
    )
    gap = " " if tail and tail[0].spaced and tail[0].kind != "mark" else ""
    after = gap + written(tail)
    return "is part of an expression" if operators or not _HARMLESS_TAIL.fullmatch(after) else ""


def _name(nodes: list[Node]) -> str:
    """The name among a declaration's qualifiers and types."""
    nodes = split(nodes, ":")[0] if any(node.text == ":" for node in nodes) else nodes
    text = re.sub(r"\w+ ?\(.*\)|<.*>|\bPROGMEM\b", " ", written(nodes))
    if match := re.search(r"\bvar (\w+)", text):
        return match[1]
    names = re.findall(r"[\"'](.*?)[\"']|(\w+)", re.sub(r"\[[^\"']*?\]", " ", text))
    name = "".join(names[-1]) if names else ""
    return "" if is_type(name) or name in ("return", "new") else name


def _has_comma(group: Node) -> bool:
    return any(node.text == "," for node in group.inside)


def stated_element(found: Declaration, hexadecimal: bool) -> Element:
    around = [*found.left, *found.right, *found.options]
    words = [n.text for n in flattened(around) if n.text != found.name and is_type(n.text)]
    compiled = found.body.text == "{" and any(node.text in ("[", "<") for node in around)
    return Element("".join(words[-1:]), compiled, hexadecimal)
