"""Each format of file as a grid of text, with its formatting, its damage and its limits."""

import gzip
import random
import re
import struct
import zipfile
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from functools import cache
from io import BytesIO

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import xlsxwriter
import xlwt

from fabstaff.errors import InputError
from fabstaff.files import limits
from fabstaff.files.cells.numbers import Numeric
from fabstaff.files.sources.formats import sheets_of
from fabstaff.files.sources.grid import Formatting
from fabstaff.files.sources.text import TextFile
from tests.unit.folders import all_moves, folder_of, workbook


@pytest.fixture
def warnings():
    return []


@pytest.fixture
def sheets(tmp_path, warnings):
    def read(content):
        path = tmp_path / "report.xls"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return sheets_of(TextFile(path), warnings.append)

    return read


def rows(sheet):
    return list(sheet.rows_after(0))


def saved(book):
    book.save(content := BytesIO())
    return content.getvalue()


def xls(table):
    """A cell is a value, or (value, its number format)."""
    book = xlwt.Workbook()
    sheet, style = book.add_sheet("S"), cache(xlwt.easyxf)
    for row, cells in enumerate(table):
        for at, cell in enumerate(cells):
            value, shown = cell if type(cell) is tuple else (cell, "General")
            sheet.write(row, at, value, style(num_format_str=shown))
    return saved(book)


def parquet(columns, **options):
    pq.write_table(pa.table(columns), content := BytesIO(), **options)
    return content.getvalue()


def html(table):
    return "<table>" + "".join(f"<tr><td>{'<td>'.join(r)}</tr>" for r in table) + "</table>"


def xml(body, styles=""):
    space = '"urn:schemas-microsoft-com:office:spreadsheet"'
    return (
        f'\n<?xml version="1.0"?><Workbook xmlns={space} xmlns:ss={space}><Styles>{styles}</Styles>'
        f'<Worksheet ss:Name="S">{body}</Worksheet></Workbook>'
    )


def xml_cell(text, kind="String", more=""):
    return f'<Cell {more}><Data ss:Type="{kind}">{text}</Data></Cell>'


def zipped(parts):
    with zipfile.ZipFile(content := BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return content.getvalue()


def xlsx_with(sheet_data):
    """A workbook whose sheet has this XML, as other programs than Excel write it."""
    with zipfile.ZipFile(BytesIO(workbook(S=[["x"]]))) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    sheet = f'<worksheet><dimension ref="A1"/><sheetData>{sheet_data}</sheetData></worksheet>'
    return zipped(parts | {"xl/worksheets/sheet1.xml": sheet})


LOG = [["time", "work_center", "operator"]] + [
    [f"{datetime(2026, 1, 5) + timedelta(minutes=n)}", "黃光", f"{n:05}"] for n in range(2_000)
]
WRITERS = {
    "xlsx": lambda: workbook(S=LOG),
    "xls": lambda: xls(LOG),
    "parquet": lambda: parquet({n: v for n, *v in zip(*LOG, strict=True)}, row_group_size=700),
    "html": lambda: html(LOG).encode(),
    "html after a title": lambda: f"Move report<br>{html(LOG)}".encode(),
    "html in pages": lambda: (html(LOG[:9]).replace("<td>", "<th>", 3) + html(LOG[9:])).encode(),
    "html in Big5": lambda: html(LOG).encode("big5"),
    "html in UTF-16": lambda: html(LOG).encode("utf-16"),
    "html in gzip": lambda: gzip.compress(html(LOG).encode()),
    "xml": lambda: xml("".join(f"<Row>{''.join(map(xml_cell, r))}</Row>" for r in LOG)).encode(),
    "tabs": lambda: "\n".join(map("\t".join, LOG)).encode("utf-16"),
}


@pytest.mark.parametrize("kind", WRITERS)
def test_a_log_gives_the_same_moves_in_any_format_under_any_ending(tmp_path, kind):
    plain = folder_of(tmp_path / "plain", moves="\n".join(map(",".join, LOG)))
    folder = folder_of(tmp_path / "other", **{"moves.xls": WRITERS[kind]()})
    assert len(moves := all_moves(folder)) == 2_000
    assert moves == all_moves(plain)
    assert not folder.context.diagnostics.warnings


@pytest.mark.parametrize(
    ("kind", "message"),
    [
        ("xlsx", "damaged workbook"),
        ("xls", "damaged workbook"),
        ("xml", "damaged workbook"),
        ("parquet", "damaged, cut-off or encrypted Parquet"),
        ("html", "cut off in the middle of a row"),
    ],
)
def test_a_cut_off_file_is_refused(sheets, kind, message):
    with pytest.raises(InputError, match=f"report.xls is .*{message}"):
        sheets(WRITERS[kind]()[:-5_000])


@pytest.mark.parametrize("write", [xls, lambda table: workbook(S=table)])
def test_a_workbook_s_numbers_read_as_their_format_shows_them(sheets, write):
    cells = {
        (101, "00000"): "00101",
        (10.0, "0.0"): "10",
        (1.234, "0.0"): "1.234",
        (46027, "d-mmm-yy"): "2026-01-05",
        (46027, "m/d/yy h:mm"): "2026-01-05 00:00:00",
        (46027.3125, 'yyyy"年"m"月"d"日"'): "2026-01-05 07:30:00",
        (0.3125, "h:mm"): "07:30:00",
        (1e9, "d-mmm-yy"): "#VALUE!",
        1234567890123456: "1.23456789012346E+15",
        True: "True",
        " a\r\n": " a\r\n",
    }
    ((row,),) = map(rows, sheets(write([list(cells)])))
    assert row == list(cells.values())
    assert isinstance(row[2], Numeric)


def test_dates_may_count_from_1904_or_have_an_east_asian_format(sheets):
    with xlsxwriter.Workbook(content := BytesIO(), {"date_1904": True}) as book:
        book.add_worksheet().write(0, 0, date(2026, 1, 5), book.add_format({"num_format": 31}))
    assert rows(*sheets(content.getvalue())) == [["2026-01-05"]]


def test_a_sheet_may_lack_addresses_and_true_dimensions(sheets):
    (sheet,) = sheets(
        xlsx_with(
            '<row><c t="inlineStr"><is><r><t>山</t></r><r><t>田</t></r>'
            "<rPh><t>ヤマダ</t></rPh></is></c>"
            '<c t="e"><v>#N/A</v></c><c r="D1"><f>1+1</f></c><c t="str"><f>""</f><v/></c></row>'
            '<row r="3"><c t="d"><v>2026-01-05T07:30:00</v></c><c><f>1+1</f><v>2</v></c></row>'
            '<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>'
        )
    )
    assert sheet.top(3) == [
        ["山田", "#N/A", "", "#UNCALCULATED", ""],
        [],
        ["2026-01-05 07:30:00", "2"],
    ]
    assert list(sheet.rows_after(2**20 - 1)) == [[""] * 16_383 + ["1"]]


@pytest.mark.parametrize(
    "odd",
    [
        '<row r="3"><c r="B3"><v>2</v></c></row>',
        "<row r='3'><c s='0' r='B3'><v>2</v></c></row>",
        '<!-- </row> --><row r="3">\n<c r="B3" t="str"><v><![CDATA[2]]></v></c>\n</row>',
        '<row><c r="A3"/><c><v>2</v></c></row>',
    ],
)
def test_a_row_may_be_spelt_in_any_way_that_xml_allows(sheets, odd):
    first, last = '<row r="1"><c r="A1"><v>1</v></c></row><row r="2"/>', '<row r="4"></row>'
    assert rows(*sheets(xlsx_with(first + odd + last))) == [["1"], [], ["", "2"], []]


# Rows 1 and 2 begin with a struck cell, and row 3 with one that is partly struck.
FORMATTING = Formatting(
    struck={(1, 0), (2, 0)},
    hidden_rows={4, 5},
    hidden_columns={1},
    merged=[(range(6, 8), range(2, 4))],
)


def formatted_xlsx():
    with xlsxwriter.Workbook(content := BytesIO()) as book:
        sheet, struck = book.add_worksheet(), book.add_format({"font_strikeout": True})
        sheet.set_row(0, None, struck)
        sheet.write(0, 0, "a")
        sheet.write_rich_string(1, 0, "b", struck, "c", struck)
        sheet.write_rich_string(2, 0, "d", book.add_format({"bold": True}), "e", struck)
        sheet.set_row(3, 0)
        sheet.set_row(4, None, None, {"level": 1, "hidden": True})
        sheet.set_row(5, None, None, {"collapsed": True})
        sheet.set_column(1, 1, None, None, {"hidden": True})
        sheet.merge_range(5, 2, 6, 3, "f", book.add_format())
        sheet.autofilter(0, 0, 6, 3)
    return content.getvalue()


def formatted_xls():
    book = xlwt.Workbook()
    sheet, struck = book.add_sheet("S"), xlwt.easyfont("struck_out on")
    sheet.write(0, 0, "a", xlwt.easyxf("font: struck_out on"))
    sheet.write_rich_text(1, 0, [("b", struck), ("c", struck)])
    sheet.write_rich_text(2, 0, [("d", struck), ("e", xlwt.easyfont("bold on"))])
    sheet.row(3).height, sheet.row(3).height_mismatch = 0, True
    sheet.row(4).hidden = sheet.col(1).hidden = True
    sheet.write_merge(5, 6, 2, 3, "f")
    return saved(book)


def formatted_html():
    return """<html><style><!-- .xl65 {text-decoration:line-through;} tr.gone, p {display: none}
    @media print { .a {color: red} .screen {display: none} } --></style>
    <table><col><col style='display:none'><tr class=xl65><td>a<td> <tr><td><s>b</s> <del>c
    <tr class=screen><td><strike>d</strike>e<tr class=gone><td><tr style="DISPLAY:none"><td>
    <tr><td><td><td rowspan=99 colspan="2">f<tr><td></table>"""


def formatted_xml():
    styles = '<Style ss:ID="a"><Font ss:StrikeThrough="1"/></Style><Style ss:ID="b" ss:Parent="a"/>'
    merged = xml_cell("f", more='ss:Index="3" ss:MergeAcross="1" ss:MergeDown="1"')
    return xml(
        f'<Table><Column ss:Index="2" ss:Hidden="1"/><Row ss:StyleID="b">{xml_cell("a")}</Row>'
        f"<Row>{xml_cell('<S>b</S><B><S>c</S></B>')}</Row><Row>{xml_cell('<S>d</S>e')}</Row>"
        f'<Row ss:Hidden="1" ss:Span="1"/><Row>{merged}</Row><Row ss:Index="7"/></Table>',
        styles,
    )


@pytest.mark.parametrize("write", [formatted_xlsx, formatted_xls, formatted_html, formatted_xml])
def test_every_format_shows_what_is_struck_hidden_or_merged(sheets, write):
    (sheet,) = sheets(write())
    assert sheet.formatting() == FORMATTING
    assert rows(sheet)[5][2] == "f"


def test_a_filter_counts_once_it_has_a_condition(sheets):
    book = openpyxl.Workbook()
    book.active.auto_filter.ref = "A1:A3"
    book.active.auto_filter.add_filter_column(0, ["A"])
    assert sheets(saved(book))[0].formatting().is_filtered


def test_an_xml_spreadsheet_has_typed_cells_and_hidden_sheets(sheets):
    cells = [
        xml_cell("101", "Number", 'ss:StyleID="id"'),
        xml_cell("2026-01-05T00:00:00.000", "DateTime"),
        xml_cell("1899-12-31T07:30:00.000", "DateTime"),
        xml_cell("2.5", "Number", 'ss:StyleID="named"'),
        '<Cell ss:Formula="=1+1"><Comment><Data>why</Data></Comment></Cell>',
    ]
    (sheet,) = sheets(
        xml(
            f"<Table><Row>{''.join(cells)}</Row></Table>"
            "<WorksheetOptions><Visible>SheetHidden</Visible></WorksheetOptions>",
            '<Style ss:ID="id"><NumberFormat ss:Format="00000"/></Style>'
            '<Style ss:ID="named"><NumberFormat ss:Format="Standard"/></Style>',
        )
    )
    assert rows(sheet) == [["00101", "2026-01-05", "07:30:00", "2.5", "#UNCALCULATED"]]
    assert sheet.hidden


def test_a_page_s_cells_read_as_a_browser_shows_them(sheets):
    (sheet,) = sheets(
        """<!DOCTYPE html><script>write("<table><tr><td>no<td>no</table>")</script>
        <TABLE><TR><TH ROWSPAN=2>Employee
          ID<TH COLSPAN=2>R&amp;D&nbsp;<TR><TH>Litho<br/>Etch<TH>&#40643;&#x5149;<!-- <td> -->
        <TR><TD><span hidden>9</span><b>001</b>01<TD><input type=checkbox checked>
        <TD><table><tr><td>x</table></TABLE>"""
    )
    assert rows(sheet) == [
        ["Employee ID", "R&D", ""],
        ["", "Litho\nEtch", "黃光"],
        ["00101", "True", "x"],
    ]


def test_a_page_s_tables_are_its_sheets_whatever_lays_them_out(sheets):
    first, second = [["a", "b"], ["1", "2"]], [["c", "d"], ["3", "4"]]
    captioned = html(second).replace("<tr>", "<caption>Crew B</caption><tr>", 1)
    split = "<table><tr><th>e<th>f</table>" + html([["5", "6"]])
    page = html([["Report"], [html(first)], [captioned], [split], [f"<div hidden>{html(first)}"]])
    assert [(sheet.title, sheet.hidden, rows(sheet)) for sheet in sheets(page)] == [
        ("Table 1", False, first),
        ("Crew B", False, second),
        ("Table 3", False, [["e", "f"], ["5", "6"]]),
        ("Table 4", True, first),
    ]


@pytest.mark.parametrize(
    ("charset", "name"), [("big5", "陳"), ("gb2312", "陈"), ("shift_jis", "陳")]
)
def test_a_page_may_name_its_code_page(sheets, charset, name):
    page = f'<meta content="text/html; charset={charset}">{html([[name, "1"]])}'
    assert rows(*sheets(page.encode(charset))) == [[name, "1"]]


def test_a_table_without_an_end_is_read_with_a_warning(sheets, warnings):
    assert rows(*sheets("<table><tr><td>a<td>b<tr><td>1<td>2")) == [["a", "b"], ["1", "2"]]
    assert "may be cut off" in warnings[0]


def test_parquet_s_types_read_as_text(sheets):
    moment = datetime(2026, 1, 5, 7, 30)
    columns = {
        "2026-01-05 07:30:00.000": pa.array([moment, None], pa.timestamp("ns")),
        "2026-01-05 15:30:00.000+0800": pa.array([moment, None], pa.timestamp("us", "Asia/Taipei")),
        "2026-01-05": pa.array([datetime(2026, 1, 5), None]),
        "9999-12-31": [date.max, None],
        "07:30:00.000000": [time(7, 30), None],
        "12345678901234567": [12345678901234567, None],
        "10": [10.0, float("nan")],
        "0.1": pa.array([0.1, None], pa.float32()),
        "100": [Decimal("100.000"), None],
        "1.25": [Decimal("1.250"), None],
        "00101": pa.array(["00101", None]).dictionary_encode(),
        "Litho|Etch": [["Litho", "Etch"], None],
        "true": [True, None],
        "\ufffd": [b"\xff", None],
        "": pa.nulls(2),
    }
    (sheet,) = sheets(parquet(columns))
    assert rows(sheet) == [list(columns), list(columns), [""] * len(columns)]


def test_a_parquet_log_keeps_its_zone_and_may_have_the_index_of_pandas(tmp_path):
    moment = datetime(2026, 1, 5, 7, 30, tzinfo=UTC)
    log = parquet({"work_center": ["Litho"], "time": [moment], "__index_level_0__": [7]})
    folder = folder_of(tmp_path, {"timezone": "Asia/Taipei"}, **{"moves.parquet": log})
    assert [move["time"] for move in all_moves(folder)] == [moment]


def test_a_parquet_folder_has_columns_in_the_names_of_its_subfolders(tmp_path):
    log = pa.table({"time": [LOG[1][0], LOG[2][0]], "work_center": ["Litho", "黃光"]})
    pq.write_to_dataset(log, tmp_path / "moves.parquet", partition_cols=["work_center"])
    assert sorted(move["work_center"] for move in all_moves(folder_of(tmp_path))) == [
        "Litho",
        "黃光",
    ]


def endless_xls():
    """A workbook whose directory's first sector is followed by itself."""
    content = bytearray(xls([["a"]]))
    (directory,), (table,) = (struct.unpack_from("<i", content, at) for at in (48, 76))
    struct.pack_into("<i", content, 512 * (table + 1) + 4 * directory, directory)
    return bytes(content)


def encrypted_xlsx():
    """The container of an encrypted workbook, which has a stream of this name."""
    content, name = bytearray(xls([["a"]])), "EncryptedPackage\0".encode("utf-16-le")
    struct.pack_into("<64sH", content, content.index("Workbook".encode("utf-16-le")), name, 34)
    return bytes(content)


def repeated(text, count):
    indices = pa.repeat(pa.scalar(0, pa.int8()), count)
    column = pa.DictionaryArray.from_arrays(indices, [text])
    return parquet({"time": column}, store_schema=False, compression="zstd")


FAR_CELLS = '<row><c t="str"><v>time</v></c><c t="str"><v>tool</v></c></row>' + "<row/>" * 1_000
FAR_CELLS += '<row><c r="XFD1"><v>1</v></c></row>' * 100


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (lambda: zipped({"xl/workbook.bin": ""}), "is a binary workbook (.xlsb)"),
        (lambda: zipped({"content.xml": ""}), "is an OpenDocument file (.ods)"),
        (lambda: random.Random(0).randbytes(5_000), "is not text"),
        (lambda: b"7z\xbc\xaf\x27\x1c", "is compressed with another program"),
        (lambda: gzip.compress(parquet({"a": [1]})), "inside gzip"),
        (lambda: b"PARE....PARE", "is an encrypted Parquet file"),
        (encrypted_xlsx, "is encrypted"),
        (endless_xls, "is a damaged workbook"),
        (lambda: '[{"time": 1}]', "is JSON"),
        (lambda: '<?xml version="1.0"?><moves/>', "is XML, but no spreadsheet"),
        (lambda: "MIME-Version: 1.0\n", "is a web archive"),
        (lambda: "<html><body>Please log in</body></html>", "is a web page without a table"),
        (lambda: '<html><frameset><frame src="a.files/sheet001.htm">', "sheets are in other files"),
        (lambda: "<table><tr><td colspan=2000000000>a</table>", "the limit is 16,384 columns"),
        (lambda: "<table>" + "<tr><td colspan=16000>" * 100, "1,000,000 empty cells"),
        (lambda: "<table><td>" * 200, "nested over 100 deep"),
        (lambda: "<table><td>" + "x" * 2 * 10**6, "a cell goes on without end"),
        (lambda: "<table><!--" + "x" * 5 * 10**6, "comment goes on without end"),
        (lambda: html([["a", "b"], ["1", "2"]]) * 5_001, "too many sheets: the limit is 5,000"),
        (lambda: xml('<Row ss:Index="2000000000"/>'), "is a damaged workbook"),
        (lambda: xlsx_with('<row r="2000000000"></row>'), "is a damaged workbook"),
        (lambda: xlsx_with(FAR_CELLS), "1,000,000 empty cells"),
        (lambda: repeated("2026-01-05 07:30", 5 * 10**6), "over 200 times"),
        (lambda: repeated("x" * 10**6, 10**5), "over 200 times"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_is_not_read_has_its_cause_named(tmp_path, monkeypatch, content, message):
    monkeypatch.setattr(limits, "EMPTY_CELLS", 1_000_000)
    with pytest.raises(InputError, match=f"^moves.xls .*{re.escape(message)}"):
        all_moves(folder_of(tmp_path, **{"moves.xls": content()}))
