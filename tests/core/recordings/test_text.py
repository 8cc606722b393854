"""However a table is spelt, it gives its numbers or a message; never other numbers."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from recording_files import white

from clutterscope.core import InputError, load_cube
from clutterscope.core.recordings.formats.text import decode, parse_table

seeded = settings(derandomize=True, max_examples=200, deadline=None, database=None)
parts = st.floats(-1e30, 1e30)
tables = arrays(
    complex,
    st.tuples(st.integers(2, 5), st.integers(1, 4)),
    elements=st.builds(complex, parts, parts),
)
SPELLINGS = ("{}{}{}i", "{}{}{}j", "({}{}{}j)", "{} {} {}i", '"{}{}{}I"', " {}{}{}*i ")
ENCODINGS = ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")


@seeded
@given(
    table=tables,
    spelling=st.sampled_from(SPELLINGS),
    separator=st.sampled_from([",", ", ", ";", "\t", " ", "   ", "|"]),
    decimal_comma=st.booleans(),
    newline=st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    encoding=st.sampled_from(ENCODINGS),
    title=st.sampled_from(["", "Mesure à 3 GHz", "# made by numpy", "% run 7, 12 May", "sep=;"]),
)
def test_any_spelling_of_a_table_reads_back_exactly(
    table, spelling, separator, decimal_comma, newline, encoding, title
):
    def cell(z):
        text = spelling.format(f"{z.real:.17e}", "-" if z.imag < 0 else "+", f"{abs(z.imag):.17e}")
        can_use_comma = "," not in separator or '"' in spelling
        return text.replace(".", ",") if decimal_comma and can_use_comma else text

    lines = [title, *(separator.join(map(cell, row)) for row in table), ""]
    found, _ = parse_table(decode(newline.join(lines).encode(encoding)), "x.csv")
    np.testing.assert_array_equal(found, table)


@seeded
@given(st.text("0123456789+-.,;eij() \t\n\"'#[]naf", max_size=60) | st.binary().map(decode))
def test_any_text_gives_a_table_or_a_message(text):
    try:
        assert parse_table(text, "x.csv")[0].ndim == 2
    except InputError as error:
        assert "x.csv" in str(error)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1.5e-07 - 2e-08i   3 + 4i\n1 + 0i  -2 - 1i", [[1.5e-7 - 2e-8j, 3 + 4j], [1, -2 - 1j]]),
        ("(1,2) (3,-4)\n(5,6) (7,8)", [[1 + 2j, 3 - 4j], [5 + 6j, 7 + 8j]]),
        ("(1+-2j),−3+1i\n2i,4", [[1 - 2j, -3 + 1j], [2j, 4]]),
        ("I,Q\n1,2\n3,4", [[1 + 2j], [3 + 4j]]),
        ("Q (V),I (V)\n1,2\n3,4", [[2 + 1j], [4 + 3j]]),
        ("time,re_a,re_b,im_a,im_b\n0,1,2,3,4\n1,5,6,7,8", [[1 + 3j, 2 + 4j], [5 + 7j, 6 + 8j]]),
        ("Title;;\n;a;b\n;1,5;2\n;;\n;3;4,25;\n", [[1.5, 2], [3, 4.25]]),
        ("0,1,2\n5,6,7\n8,9,1", [[0, 1, 2], [5, 6, 7], [8, 9, 1]]),
        ("I,Q,I,Q\nV,V,V,V\n1,2,3,4\n5,6,7,8", [[1 + 2j, 3 + 4j], [5 + 6j, 7 + 8j]]),
        ("ch1,ch0,remark\n1,2i,ok\n3,4i,\n5,6i,ok", [[2j, 1], [4j, 3], [6j, 5]]),
        ("when;re;im\n12:00:01;1,5;2\n12:00:02;3;4", [[1.5 + 2j], [3 + 4j]]),
        ("1.0D+02 2\n3 4", [[100, 2], [3, 4]]),
    ],
)
def test_known_spellings(text, expected):
    np.testing.assert_array_equal(parse_table(text, "x.csv")[0], expected)


@pytest.mark.parametrize("index", [False, True])
def test_the_labels_that_pandas_adds_are_not_samples(index):
    table = white(6, 3)
    found, notes = parse_table(pd.DataFrame(table).to_csv(index=index), "x.csv")
    np.testing.assert_array_equal(found, table)
    assert len(notes) == 1 + index


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1,2,3\n4,x5,6\n7,8,9", "line 2, column 2: 'x5' is not a number"),
        ("1,2o,3\n4,5,6\n7,8,9", "line 1, column 2: '2o' is not a number"),
        ("1,2,3\n\n4,,6\n7,8,9", "line 3, column 2: it is empty"),
        ("1,2,3\n4,5,6\n7,8", "line 3 has 2 values"),
        ("1,234;5.5\n2;3", "may mark thousands"),
        ("1,2,3\n4,(5),6\n7,8,9", "line 2, column 2"),
        ("a,b,c\n#DIV/0!,2,3\n4,5,6\n7,8,9", "line 2, column 1"),
        ("I0,Q0,I1\n1,2,3\n4,5,6", "2 I and 1 Q columns"),
        ("just words\nand more", "no table of numbers"),
    ],
)
def test_a_slip_is_reported_with_its_line(text, message):
    with pytest.raises(InputError, match=message):
        parse_table(text, "x.csv")


@pytest.mark.parametrize("header", ["", "time,a,b\n", "t,I,Q\n"])
@pytest.mark.parametrize("cell", ["", "#VALUE!", "12:00:07"])
def test_a_bad_cell_matters_only_in_a_column_that_is_used(tmp_path, header, cell):
    rows = [[str(k / 10), f"{(-1) ** k * k}.5", f"{k % 7}.25"] for k in range(40)]
    (path := tmp_path / "x.csv").write_text(header + "\n".join(map(",".join, rows)))
    clean = load_cube(path, axes="range,channel")
    rows[7][0] = cell
    path.write_text(header + "\n".join(map(",".join, rows)))
    np.testing.assert_array_equal(load_cube(path, axes="range,channel"), clean)
    rows[9][2] = cell
    path.write_text(header + "\n".join(map(",".join, rows)))
    with pytest.raises(InputError, match=f"line {10 + bool(header)}, column 3"):
        load_cube(path)


@pytest.mark.parametrize("name", ["x.json", "x.txt", "x.dat"])
@pytest.mark.parametrize("indent", [None, 1])
@pytest.mark.parametrize("value", [{"chirps": [[1, 2], [3, 5]]}, [[1.5, 2, 4], [3, 5, 1]]])
def test_json_is_refused_by_name(tmp_path, name, indent, value):
    (path := tmp_path / name).write_text(json.dumps(value, indent=indent))
    with pytest.raises(InputError, match="JSON is not read"):
        load_cube(path)


@pytest.mark.parametrize(
    ("cell", "separator"),
    [("{:.3f} + {:.3f}i", ", "), ("({:.3f}, {:.3f})", " "), ('"{:.3f}+{:.3f}j"', ";")],
)
def test_a_long_row_is_read_like_a_short_one(tmp_path, cell, separator):
    table = np.random.default_rng(0).random((3, 9000, 2)).round(3)
    lines = (separator.join(cell.format(*pair) for pair in row) for row in table)
    (path := tmp_path / "x.txt").write_text("\n".join(lines))
    np.testing.assert_array_equal(load_cube(path)[:, 0], table.view(complex)[..., 0])
