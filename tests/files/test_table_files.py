from fractions import Fraction
from itertools import accumulate, pairwise
from pathlib import Path

import pytest
from published import FALCON, FALCON_ABOVE, FRODO, HAWK_ODD_ABOVE, MITAKA_SUMS, unfolded

from oascrypt import read_table
from oascrypt._readers.tablefiles import read_weights
from oascrypt._writers.atomic import writing

WEIGHTS = {0: Fraction(1, 10), 1: 2500, 2: 0, 3: Fraction(3, 8)}
CLEAN = "value,weight\n0,0.1\n1,2500\n2,0\n3,0.375\n"


@pytest.fixture
def saved(tmp_path):
    def save(content):
        (tmp_path / "file").write_bytes(content if isinstance(content, bytes) else content.encode())
        return str(tmp_path / "file")

    return save


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        *(
            CLEAN.encode(code)
            for code in ("utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32")
        ),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\n\n", "\n,\n", ",\n", " \n")),
        *(CLEAN.replace(",", mark) for mark in (";", "\t", "  ", " | ", ", ")),
        CLEAN.replace(",", ";").replace(".", ","),
        ("Gewichte für 2026, Lauf 3\n\n" + CLEAN).encode("cp1252"),
        "# made by hand\nsep=,\n" + CLEAN + "\x1a",
        "0,0.1\n1,2500\n2,0\n3,0.375",
        'note,weight,value\na,"0.1",0\nb,2500,1\n,0,2\nc,0.375,3\n',
        "weight,remarks\n0.1,a\n2500,\n0,none at all\n0.375,d\n",
        CLEAN.replace("weight\n", "weight\n,(count)\n"),
        "weight,note,value\ngrams,,integer\n0.1,,0\n2500,,1\n0,,2\n0.375,,3\n",
        "weight;value\n[2^-16];[-]\n0.1;0\n2500;1\n0;2\n0.375;3\n",
        'value,weight,"a\nnote"\n0,0.1,"a\tb; c"\n1,2500,"was\n4,5\n"\n2,0,"/* ""#"""\n3,0.375,\n',
        'value,weight,note\n0,0.1,"\n1,2500,"\n2,0,see [1]\n3,0.375,x = {2}\n',
        "value,weight,note\n0,0.1,a; b\n1,2500,c\td\n2,0,e|f\n3,0.375,\n",
        "range = (0, 3) of the values below\n" + CLEAN,
        "weight\n1/10\n2.5e3\n0\n3/8\n",
        "10%\n0x9c4\n0\n375E-3\n",
        "0,1\n2500\n0\n0,375\n".replace("0,1", '"0,1"').replace("0,375", '"0,375"'),
        "0.1, 2500, 0, 0.375",
        "0.1;2 500;0;0.375",
        "[0.1, 2500, 0, 0.375]",
        '{"3": "3/8", "0": 0.1, "1": 2500, "2": 0}',
        "#include <x.h>\nconst double w[4] =\n{\n 0.1, /* 7, */ 2500UL, // 8\n 0x0, .375,\n};\n",
    ],
    ids=lambda content: repr(content[:30]),
)
def test_weights_read_the_same_however_they_are_saved(content, saved):
    assert read_weights(saved(content)) == WEIGHTS


def test_decimals_never_pass_through_a_float(saved):
    digits = "0.1000000000000000000000000000000000000001"
    assert read_weights(saved(f"{digits}\n1e-400")) == {
        0: Fraction(digits),
        1: Fraction(1, 10**400),
    }


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        ("value,weight\n", "no numbers"),
        ("0\n0\n", "every weight is zero"),
        ("1\n\n-2\n", "line 3: the entry is negative"),
        ("1\nabc\n3\n", "line 2"),
        ("nan\n1\n", "line 1"),
        ("1O\n1\n", "line 1"),
        ("#N/A\n1\n", "line 1"),
        ("weight\nabout 5\n1\n", "line 2: .* title or an entry"),
        ("value,weight\n0,about 5\n1,1\n", "line 2"),
        ("value,weight\n0,\n1,\n", "line 2: the entry is missing"),
        ("ff\n10\n", "line 1: .*hexadecimal"),
        ("0,25\n0,5\n0,25\n", "line 1: .* one number or two"),
        ("weight\n1,5\n2,5\n", "line 2: .* one number or two"),
        ("9 288\n8 720\n", "line 1: .* one number or two"),
        ("0;1,500\n1;2\n", "line 1: .* thousands or a decimal"),
        ("0;1.500\n1;2\n", "line 1: .* thousands or a decimal"),
        ("x,p\n1,1\n2,1\n1,3\n", "line 4: value 1 is already on line 2"),
        ("1,2,3\n4,5,6\n", "line 1: 3 columns"),
        ("weight,n\n1,7\n2,8\n", "line 2: what is column 'n'"),
        ("5\n1,2\n", "line 2"),
        ("0 1 left side\n1 2\n2 1\n", "line 1"),
        ('value,weight,note\n0,1,"a\nb"\n1,x,c\n', "line 4"),
        ('value,weight\n0,"1\n500"\n1,2\n', "line 2"),
        ("value,weight\nzero,about 5\n1,1\n", "line 2"),
        ("{1, 2,\n 3", "line 1: .* never closed"),
        ("{1,\n, 3}", "line 2: an entry is missing"),
        ("{1, 010}", "octal"),
        ("a = {1};\nb = {2};", "second array"),
        ("{" * 100 + "1" + "}" * 100, "nested"),
        ("1\n1e999999999\n", "line 2: .* out of range"),
        ("1" * 10**6, "limit"),
        ("1\n-1e100", r"line 2: the entry is negative\.$"),
        ("x,p\n1e100,1\n1e100,2", "value 1e100 is already"),
        (b"PK\3\4\0\0", "not text"),
        (CLEAN.encode("utf-16")[:-1], "damaged"),
    ],
    ids=lambda value: repr(value[:24]),
)
def test_a_doubtful_file_is_refused_with_its_line_and_cause(content, cause, saved):
    with pytest.raises(ValueError, match=cause):
        read_weights(saved(content))


def test_a_file_over_a_limit_is_refused(saved, monkeypatch):
    with pytest.raises(ValueError, match=r"limit of 2\^20"):
        read_weights(saved("1\n" * 4 * (2**20 + 1)))  # so many that they are not even split
    with open(path := saved(""), "wb") as file:
        file.truncate(2**25 + 1)
    with pytest.raises(ValueError, match="32 MiB"):
        read_weights(path)
    monkeypatch.setattr("oascrypt._readers.rows.MAX_OUTCOMES", 8)
    assert len(read_weights(saved("1\n" * 8))) == 8
    with pytest.raises(ValueError, match="limit"):
        read_weights(saved("1\n" * 9))


FOLDED = FRODO[0][3]
WHOLE = list(unfolded(FOLDED).values())
EXPORTED = (Path(__file__).parents[1] / "stored/version1.json").read_text()
SUMS = list(accumulate([FOLDED[0] // 2, *FOLDED[1:]]))


def column(entries, form="{}"):
    return "\n".join(map(form.format, entries))


@pytest.mark.parametrize(
    ("text", "convention"),
    [
        (column(WHOLE), {"first": -12}),
        (column(WHOLE), {"center": 0}),
        (column(FOLDED), {"folded": True}),
        (column(FOLDED, "{:#x}"), {"folded": True, "precision": 16}),
        (column(FOLDED, "{:04X}"), {"folded": True, "hex": True}),
        (column(accumulate(WHOLE)), {"form": "cumulative", "first": -12}),
        (column(accumulate(WHOLE[:-1])), None),
        (column(accumulate(WHOLE[:-1])), {"form": "cumulative", "precision": 16, "center": 0}),
        (column([0, *SUMS]), {"form": "cumulative", "folded": True}),
        (column([0, *accumulate(WHOLE)]), {"form": "cumulative", "center": 0}),
        (column([0, *accumulate(WHOLE), 2**16]), {"form": "cumulative", "center": 0}),
        (column([0, *accumulate(WHOLE)]), {"form": "cumulative", "first": -13}),
        (
            column(2**15 - s for s in [0, *SUMS]),
            {"form": "reverse-cumulative", "folded": True, "precision": 16},
        ),
        (column(SUMS), {"form": "cumulative", "folded": True}),
        (
            f"uint16_t CDF_TABLE[13] = {{{', '.join(str(s - 1) for s in SUMS)}}};",
            {"form": "cumulative-minus-one", "folded": True},
        ),
        (
            column(2**15 - s for s in SUMS),
            {"form": "reverse-cumulative", "folded": True, "precision": 16},
        ),
    ],
    ids=range(16),
)
def test_every_form_of_frodokems_table_is_the_same_table(text, convention, saved):
    if convention is None:  # it ends in 2^16 - 1, which may also be a table of sums minus one
        with pytest.raises(ValueError, match=r"line 24: .*cumulative-minus-one"):
            read_table(saved(text), form="cumulative")
    else:
        assert read_table(saved(text), **convention).numerators == unfolded(FOLDED)


def test_falcons_table_reads_whole_or_in_limbs(saved):
    limbs = [f"{n >> 48}u, {n >> 24 & 0xFFFFFF}u, {n & 0xFFFFFF}u," for n in FALCON_ABOVE]
    wide = [f"{{{n >> 31}, {n % 2**31}}}," for n in FALCON_ABOVE]
    low_first = [(n % 2**64, n >> 64) for n in FALCON_ABOVE]
    for text, split in (
        (column(FALCON_ABOVE), {}),
        (f"dist[] = {{\n{column(limbs)}\n}};", {"limbs": (3, 24)}),
        (f"uint64_t dist[18][2] = {{\n{column(wide)}\n}};", {"limbs": "2x31"}),
        (f"dist = {low_first}", {"limbs": (2, 64), "low_limb_first": True}),
    ):
        table = read_table(saved(text), form="reverse-cumulative", precision=72, **split)
        assert table.numerators == FALCON


def test_hawks_odd_table_folds_about_one_half(saved):
    side = [a - b for a, b in pairwise([2**78, *HAWK_ODD_ABOVE, 0])]
    path = saved(column(HAWK_ODD_ABOVE))
    table = read_table(path, form="reverse-cumulative", precision=79, folded=True, center=0.5)
    assert table.numerators == dict(enumerate(side[::-1] + side, 1 - len(side)))


def test_mitakas_saturated_sums_leave_the_rest_to_one_more_value(saved):
    table = read_table(saved(column(MITAKA_SUMS)), form="cumulative", precision=64)
    assert list(accumulate(table.numerators.values())) == [*MITAKA_SUMS, 2**64]
    assert list(table.numerators) == list(range(14))


@pytest.mark.parametrize(
    ("text", "numerators"),
    [("0\n1\n2", {1: 1, 2: 2}), ("cumulative\n0\n1\n4", {1: 1, 2: 3}), ("{1, 1, 3}", None)],
)
def test_with_no_arguments_a_table_starts_at_zero_and_has_any_total(text, numerators, saved):
    assert read_table(saved(text)).numerators == (numerators or {0: 1, 1: 1, 2: 3})


@pytest.mark.parametrize(
    ("text", "convention", "cause"),
    [
        (column(FOLDED), {}, "running sums.*folded=True"),
        (column(WHOLE), {"precision": 17}, r"not 2\^17"),
        (column(FALCON_ABOVE), {"form": "reverse-cumulative"}, "give `precision`"),
        ("4\n2\n8", {"form": "cumulative"}, "line 2: .* out of order"),
        ("1\n2.5", {}, "line 2: .* whole"),
        ("1\n1", {"center": 0}, "`first`"),
        ("1\n2\n3", {"limbs": (2, 8)}, "whole entries"),
        ('{"format": "oascrypt-table", "version": 2}', {}, "unknown version"),
        ("1\n256", {"limbs": (2, 8)}, "line 1: a lower limb"),
        ("{{1, 2},\n{3}, {4}}", {"limbs": (2, 8)}, "line 2: a row of 1 words"),
        ("int t[4] = {1, 2, 4};", {"form": "cumulative"}, "after 3 entries.* length of 4"),
        ("1\n3", {"form": "cumulative"}, 'form="cumulative-minus-one".*precision=2'),
        ("x,p\n0,1\n1,1", {"first": 3}, "otherwise than `first`"),
        ("x,p\n0,1\n1,1", {"center": 3}, "`center` cannot place"),
        ("x,p\n0,1\n1,1", {"center": 0.5, "folded": True}, "below its centre"),
        (EXPORTED, {"folded": True}, "otherwise than folded=True"),
        (EXPORTED, {"precision": 8}, "otherwise than `precision`"),
        ("1", {"form": "cdf"}, "`form` must be one of"),
        ("1", {"center": 0.3}, "multiple of 1/2"),
        ("1", {"limbs": 3}, r"as in \(3, 24\)"),
        ("1", {"low_limb_first": True}, "low_limb_first=True needs `limbs`"),
    ],
    ids=range(21),
)
def test_a_table_that_does_not_fit_its_stated_form_is_refused(text, convention, cause, saved):
    with pytest.raises(ValueError, match=cause) as refusal:
        read_table(saved(text), **convention)
    assert "--" not in str(refusal.value)


@pytest.mark.parametrize(
    ("version", "cause"),
    [
        ('"1"', "must be a number.* a string"),
        ("true", "must be a number"),
        ("null", "must be a number"),
        ("[1]", "must be a number"),
        ("1.5", "unknown version 1.5; this oascrypt reads version 1"),
    ],
)
@pytest.mark.parametrize("read", [read_table, read_weights])
def test_a_version_must_be_a_known_number(version, cause, read, saved):
    with pytest.raises(ValueError, match=cause):
        read(saved(EXPORTED.replace('"version": 1', f'"version": {version}')))


@pytest.mark.parametrize("line", ["# oascrypt-cdt version {}", '"# oascrypt-cdt version {}",""'])
def test_a_cdt_of_a_later_version_is_refused(line, saved):
    text = line + "\nvalue,cumulative\n0,1\n1,4"
    assert read_table(saved(text.format(1))).numerators == {0: 1, 1: 3}
    with pytest.raises(ValueError, match="unknown version 2"):
        read_table(saved(text.format(2)))


def test_a_failed_write_leaves_the_old_file_and_no_other(tmp_path):
    path = tmp_path / "good"
    path.write_text("good")

    def fail_halfway():
        with writing(str(path)) as file:
            file.write(b"partial")
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fail_halfway()
    assert [file.read_text() for file in tmp_path.iterdir()] == ["good"]


def test_a_replaced_file_keeps_its_mode_and_its_links(tmp_path):
    path, link = tmp_path / "private", tmp_path / "link"
    path.touch(0o600)
    link.symlink_to(path)
    with writing(str(link)) as file:
        file.write(b"new")
    assert (path.read_text(), path.stat().st_mode & 0o777, link.is_symlink()) == (
        "new",
        0o600,
        True,
    )
