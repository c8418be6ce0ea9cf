import numpy as np
import openpyxl
import pytest

from diffsea.errors import InputError
from diffsea.io.files import read_text
from diffsea.io.hulls.formats import load_hull
from diffsea.io.tables.table import LENGTHS, convert, read_columns, read_table

NAMES = {"x": (), "y": ()}


def columns(file, **options):
    table = read_table(file, **options)
    return np.array([convert(table, c, LENGTHS) for c in read_columns(table, NAMES).values()])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        "x,y\n1.5,2\n-3,0.25\n",
        "Maße\r\n\r\nY;X\r\n2;1,5\r\n;\r\n0,25;-3",
        "x (mm)\ty [cm]\n1500\t200\n-3000\t25\n",
        '"x","y"\n"1,5","2"\n"-3","0,25"\n',
        "  x    y\n  m    m\n 1.5  2.0\n# aft\n-3.0  2.5E-1\n",
    ],
)
def test_a_table_as_people_save_it_reads_like_a_clean_one(tmp_path, text, encoding):
    (tmp_path / "t.csv").write_bytes(text.encode(encoding))
    assert columns(tmp_path / "t.csv") == pytest.approx(np.array([[1.5, -3], [2, 0.25]]))


def test_a_workbook_is_a_table(tmp_path):
    book, file = openpyxl.Workbook(), tmp_path / "t.xlsx"
    for page, value in ((book.active, 1.234), (book.create_sheet("Bad"), "#REF!")):
        for row in (["Title"], [], ["x", "y"], [1, 2], [3, value]):
            page.append(row)
    book.save(file)
    assert columns(file).tolist() == [[1, 3], [2, 1.234]]
    with pytest.raises(InputError, match="t.xlsx, line 5: column 2 holds '#REF!'"):
        columns(file, sheet="Bad")
    with pytest.raises(InputError, match="Did you mean 'Bad'"):
        columns(file, sheet="bad")


@pytest.mark.parametrize(
    "cell", ["1" * 200_000 + "x", "a (" * 100_000, '"' + "a" * 200_000], ids=len
)
def test_a_huge_cell_is_refused(tmp_path, cell):
    (tmp_path / "t.csv").write_text(f"x y\n1 2\n3 {cell}\n")
    with pytest.raises(InputError, match="t.csv, line 3"):
        columns(tmp_path / "t.csv")


def test_the_labels_of_a_classic_table_are_understood(tmp_path):
    file = tmp_path / "t.csv"
    head = "Half-breadths (mm)\nStation,BL,1000 WL,2000 WL,4000 WL\n"
    rows = "AP,-,-,900,1500\n½,-,800,1500,2000\n5,2000,3000,3000,3000\n9 1/2,-,500,,\n10,,,,100\n"
    file.write_text(head + rows, encoding="utf-8")
    hull = load_hull(file, length_pp=40, station_spacing=4, waterlines=[0, 1, 2, 4]).hull
    assert np.asarray(hull.x) == pytest.approx([0, 2, 20, 38, 40])
    assert np.asarray(hull.z)[:, 0] == pytest.approx([1, 0, 0, 0, 2])
    assert np.asarray(hull.y)[:, -1] == pytest.approx([1.5, 2, 3, 0, 0.1])
    file.write_text(head + rows.replace("2000,3000,3000", "2000,,3000"), encoding="utf-8")
    with pytest.raises(InputError, match="line 5: a half-breadth is missing"):
        load_hull(file, length_pp=40, station_spacing=4, waterlines=[0, 1, 2, 4])


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("Ship 12, rev 3, 2020\nx (m),z=0,z=2,z=4\n0,4,5,6\n50,4,5,6\n100,4,5,6\nBy AB,,,\n", {}),
        ("Station,x,WL 0,WL 2,WL 4\n0,0,4,5,6\n1,50,4,5,6\n2,100,4,5,6\n", {}),
        ("Station,0,1,2\nx,0,50,100\n0,4,4,4\n2,5,5,5\n4,6,6,6\n", {}),
        ("4,0,2,x,remark\nm,m,m,m,\n6,4,5,0,ok\n6,4,5,100,\n6,4,5,50,ok\n", {}),
        ("x  WL 0  WL 2  WL 4\n0 4 5 6\n50 4 5 6\n100 4 5 6\n", {}),
        ("Station,0,2,4\nAP,4,5,6\n5,4,5,6\nFP,4,5,6\n", {"station_spacing": 10}),
        ("Breadths in cm\nx (m),0,2,4\n0,400,500,600\n100,400,500,600\n", {}),
        ("x (m),0,2,4\n0,400,500,600\n100,400,500,600\n", {"units": "cm"}),
        ("1 0 4 0\n1 0 5 2\n1 0 6 4\n2 100 4 0\n2 100 5 2\n2 100 6 4\n", {}),
    ],
)
def test_layouts_of_one_barge(tmp_path, text, keys):
    (tmp_path / "t.csv").write_text(text)
    offsets = load_hull(tmp_path / "t.csv", length_pp=100, **keys).hull.offsets()
    ends = [[x, y, z] for x in (0, 100) for y, z in ((4, 0), (5, 2), (6, 4))]
    assert offsets[[0, 1, 2, -3, -2, -1]] == pytest.approx(np.array(ends))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
@pytest.mark.parametrize("word", ["roll (°)", "m²", "St 9½", "Åland", "1;–;2", "São João"])
def test_a_few_signs_among_many_numbers_are_decoded(tmp_path, word, encoding):
    text = "1.5;2.25\n" * 30_000 + word
    (tmp_path / "t.csv").write_bytes(text.encode(encoding))
    assert read_text(tmp_path / "t.csv") == text
