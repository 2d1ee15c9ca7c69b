"""Cells that a reader could lose or misread: errors, gaps, and very long ones."""

import io
from pathlib import Path

import openpyxl
import pytest
from openpyxl.styles import PatternFill

from srd_batch import InputError, read_tree, tree_from_network
from tests.batch.inputs.test_forms import HEADER, ROWS, read, workbook
from tests.instances import FAULTS, FILL

H = "parent,child,w,u,c,note\n"


def edited(change, **other_sheets):
    book = openpyxl.load_workbook(io.BytesIO(workbook([HEADER, *ROWS], **other_sheets)))
    change(book)
    book.save("t.xlsx")
    return "t.xlsx"


def test_a_failed_formula_is_neither_dropped_nor_filled():
    with pytest.raises(InputError, match="row 4: parent '#REF! in A4' is a spreadsheet's error"):
        read_tree(FAULTS / "error-row.xlsx")
    with pytest.raises(InputError, match=r"c = '#DIV/0! in E\d' is not a finite number"):
        read_tree(FAULTS / "error-cell.xlsx", fill={"c": 1})
    with pytest.raises(InputError, match="line 2: child '#N/A' is a spreadsheet's error"):
        read(H + "a,#N/A,1,2,1,x")


def test_a_coloured_cell_far_out_is_no_content():
    def colour(book):
        book["Sheet"]["XFD100000"].fill = PatternFill("solid", fgColor="FFFF00")

    assert len(read_tree(edited(colour))) == len(ROWS)


def test_a_hidden_sheet_is_read_only_when_named():
    def hide(book):
        book["old"].sheet_state, book.active = "hidden", 1

    path = edited(hide, old=[HEADER, ROWS[0]])
    assert (len(read_tree(path)), len(read_tree(path, sheet="old"))) == (len(ROWS), 1)


@pytest.mark.parametrize("days", [1e10, 1e300, -1e300])
def test_a_huge_duration_is_refused(days):
    def stretch(book):
        book["Sheet"]["C2"], book["Sheet"]["C2"].number_format = days, "[h]:mm:ss"

    with pytest.raises(InputError, match=r"^t\.xlsx"):
        read_tree(edited(stretch))


@pytest.mark.parametrize(
    ("cell", "comment"),
    [
        ("x, " * 1_000_000 + "y", ""),
        ("x" * 170_000, "# a comment\n"),
        ("first, second, third, and so on, and on, and on\nand a, b, c, d, e, f, g", ""),
    ],
    ids=["3 MB", "beside a comment", "two lines"],
)
def test_a_long_quoted_cell(cell, comment):
    tree = read(f'{H}r,a,1,2,1,"{cell}"\n{comment}a,b,1,2,1,z\n')
    assert tree.to_arrow()["note"].to_pylist() == [cell, "z"]


def test_geometry_over_two_lines():
    assert read_tree(FAULTS / "multiline.csv").baseline_srd == 2


def test_na_is_a_missing_number_but_still_a_name():
    tree = read_tree(FAULTS / "na.csv", columns={"parent": "DSID"}, fill=FILL)
    assert (tree.c.tolist(), tree.root) == ([250, 1], "NA")
    with pytest.raises(InputError, match="line 2: c is missing"):
        read(H + "a,b,1,2,NULL,x")


def test_an_empty_tntp_value_is_named():
    with pytest.raises(InputError, match="line 4: w is missing: 'free_flow_time' is empty"):
        tree_from_network(FAULTS / "blank.tntp", 1, fill=FILL)


def test_the_header_of_a_tntp_file_is_used():
    tree = tree_from_network(FAULTS / "cols.tntp", 1, fill={"u": "3*w", "c": "lanes"}).tree
    assert tree.c.tolist() == [2, 1]
    header = "~\tFrom\tTo\tFree Flow Time (min)\tLength (km)\tCapacity\t;\n"
    Path("n.tntp").write_text(f"<END OF METADATA>\n{header}1 2 7 8 9 ;\n")
    tree = tree_from_network("n.tntp", 1, fill={"u": "length", "c": "capacity"}).tree
    assert (*tree.w, *tree.u, *tree.c) == (7, 8, 9)
