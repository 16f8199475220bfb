import doctest
import math
import os
import re
import runpy
import subprocess
import sys
from pathlib import Path

import falcon
import numpy as np
import pytest
from published import FRODO

import oascrypt

ROOT = Path(__file__).resolve().parents[2]
PAGES = [*sorted(ROOT.glob("*.md")), *sorted(ROOT.glob("docs/**/*.md"))]


def headings(page):
    prose = re.sub(r"```.*?```", "", page.read_text(), flags=re.DOTALL)
    return re.findall(r"^#+ (.*)", prose, re.MULTILINE)


def anchors(page):
    """As Markdown hosts make them: in lower case, with no punctuation, and hyphens for spaces."""
    return [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in headings(page)]


def links(page):
    found = re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text())
    return [((page.parent / file).resolve() if file else page, anchor) for file, anchor in found]


def shelf(name):
    return sorted(set(ROOT.glob(f"docs/{name}/*.md")) - {ROOT / "docs" / name / "README.md"})


def pages_with(mark):
    found = [page for page in PAGES if mark in page.read_text()]
    return pytest.mark.parametrize("page", found, ids=lambda page: str(page.relative_to(ROOT)))


@pages_with(">>> ")
def test_python_snippets_print_what_they_show(page):
    failed, attempted = doctest.testfile(str(page), module_relative=False, encoding="utf-8")
    assert failed == 0 < attempted


@pages_with("```console")
def test_shell_snippets_run_and_print_what_they_show(page, tmp_path):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    for block in re.findall(r"```console\n(.*?)```", page.read_text(), re.DOTALL):
        for step in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]:
            command, _, shown = step.partition("\n")
            output = subprocess.check_output(
                command, shell=True, cwd=tmp_path, env=os.environ | {"PATH": path}, text=True
            )
            assert output == shown or not shown


def test_each_call_in_the_tables_of_needs_runs(tmp_path):
    names = vars(oascrypt) | {"n": 8, "q": 17, "q1": 3, "q2": 5, "q3": 7, "data": bytes(768)}
    names |= {"centers": [0.5], "bits": [0, 1], "basis": [[1, 1], [0, 2]], "t": [9, 0]}
    names |= {"polynomials": [[[2, 1]]], "hashed": [[9, 0]], "key": bytes(32), "z": [5], "v": [3]}
    (tmp_path / "table.c").write_text("const int cdf[3] = {1, 3, 4};")
    names["path"] = tmp_path / "table.c"
    names["sampler"] = oascrypt.gaussian(3.2, 2**-90)
    names |= {"R": [[1, 0, 0, 1, -1]], "left": [[3]], "u": [5], "samples": [0, 1, -2]}
    pages = ["README.md", "docs/using/guide.md", "docs/using/rounding.md"]
    text = "".join((ROOT / page).read_text() for page in pages)
    calls = re.findall(r"\| `(.*?)` \|$", text, re.MULTILINE)
    assert len(calls) > 20
    assert all(eval(call.rpartition("| `")[2], names) is not None for call in calls)


@pages_with("](")
def test_links_lead_somewhere(page):
    for file, anchor in links(page):
        assert file.exists()
        assert not anchor or anchor in anchors(file)


@pytest.mark.parametrize(
    ("name", "index"),
    [("using", "."), ("appendix", "."), ("formats", "docs/formats"), ("proofs", "docs/proofs")],
)
def test_each_page_is_listed_on_its_shelf(name, index):
    listed = {file for file, _ in links(ROOT / index / "README.md")}
    assert shelf(name)
    assert [page.name for page in shelf(name) if page not in listed] == []


def test_no_page_for_users_has_a_section_on_a_format_or_a_proof():
    """It sees only headings. As its control, it must find one on most pages of each other shelf."""

    def with_such_a_heading(name):
        words = r"\b(formats?|proofs?|theorem|lemma|the plan|keys)\b"
        return [page for page in shelf(name) if re.search(words, "\n".join(headings(page)), re.I)]

    assert with_such_a_heading("using") == []
    for name in ("formats", "proofs"):
        assert 2 * len(with_such_a_heading(name)) > len(shelf(name))


def test_the_call_for_falcon_takes_a_real_key_and_loses_what_the_page_on_budgets_says():
    falcon_512 = pytest.importorskip("pqcrypto.sign.falcon_512")
    (g, minus_f), (big_g, minus_big_f) = falcon.basis_of(falcon_512.generate_keypair()[1])
    names = {"g": g, "f": -minus_f, "G": big_g, "F": -minus_big_f, "n": 512}
    names |= {"np": np, "oascrypt": oascrypt, "hashed": np.arange(512)}
    page = (ROOT / "docs/using/ring-lattices.md").read_text()
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], names)
    assert (names["s1"] ** 2 + names["s2"] ** 2).sum() < 1.2 * 34034726  # Falcon's own bound
    total = oascrypt.loss((names["signer"], 2**64))
    figures = tuple(round(math.log2(x), 1) for x in (total.search(2**-128), total.advantage))
    assert str(figures) in (ROOT / "docs/using/budgets.md").read_text()


def test_the_pages_for_users_stay_short():
    """The tutorial and the glossary are read once, and are not counted."""
    pages = [page for page in shelf("using") if page.stem not in ("tutorial", "glossary")]
    assert sum(len(page.read_text().split()) for page in pages) <= 12_900


PRINTS = {
    "demo.py": ["2^-90.7109"],
    "flooding.py": ["* 2^80"],
    "gadget_trapdoor.py": ["verified: 14 polynomials of degree 256"],
    "hawk_style.py": ["the signature holds"],
    "ntru_ibe.py": [
        "extracted the same key twice, at degree 2048",
        "decrypted: A name is a public key.",
    ],
    "published_tables.py": [*(" ".join(map(str, row[3])) for row in FRODO), "2^-77.93", "2^-78.41"],
    "rejection_in_blocks.py": ["the proof holds (M = 4.53", "at most 2^-130.19"],
    "recover_table.py": ["with <: the table that was meant", "with <=: 0 has -1 in 2^72"],
    "ring_lwe.py": ["decrypted: Noise"],
    "shake.py": ["["],
    "signature_with_aborts.py": [
        "standard: the signature holds (M = 3.05",
        "bimodal: the signature holds (M = 1.65",
        "2^-97.8",
    ],
}


@pytest.mark.parametrize("example", sorted(ROOT.glob("examples/*.py")), ids=lambda path: path.name)
def test_examples_run(example, capsys):
    runpy.run_path(str(example))
    output = capsys.readouterr().out
    assert all(text in output for text in PRINTS[example.name])
