"""Workbooks are read as they are shown, in each of the three formats."""

import re
import zipfile
from datetime import date, datetime
from typing import NamedTuple

import openpyxl
import pytest
import xlwt

from flocsheet import InputError, TableOptions
from flocsheet._studies.influent.review import review
from flocsheet._tables import read_table
from flocsheet._tables.workbook import read_grids


class Percent(float):
    pass


class Page(NamedTuple):
    """Rows and columns count from 0, and a merge is (top, left, bottom, right)."""

    rows: list
    name: str = "Data"
    hidden: bool = False
    hidden_rows: tuple = ()
    hidden_columns: tuple = ()
    merged: tuple = ()

    def cells(self):
        return [(r, c, x) for r, row in enumerate(self.rows) for c, x in enumerate(row) if x is not None]


def xlsx(path, pages):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for page in pages:
        sheet = book.create_sheet(page.name)
        sheet.sheet_state = "hidden" if page.hidden else "visible"
        for r, c, value in page.cells():
            cell = sheet.cell(r + 1, c + 1, value)
            if isinstance(value, Percent):
                cell.number_format = "0%"
        for r in page.hidden_rows:
            sheet.row_dimensions.group(r + 1, hidden=True)
        for c in page.hidden_columns:
            sheet.column_dimensions["ABCDEF"[c]].hidden = True
        for top, left, bottom, right in page.merged:
            sheet.merge_cells(None, top + 1, left + 1, bottom + 1, right + 1)
    book.save(path)


def xls(path, pages):
    book = xlwt.Workbook()
    for page in pages:
        sheet = book.add_sheet(page.name, cell_overwrite_ok=True)
        sheet.visibility = int(page.hidden)
        for top, left, bottom, right in page.merged:
            sheet.merge(top, bottom, left, right)
        for r, c, value in page.cells():
            pattern = {Percent: "0%", date: "dd/mm/yy", datetime: "dd/mm/yy hh:mm"}.get(type(value), "General")
            sheet.write(r, c, value, xlwt.easyxf(num_format_str=pattern))
        for r in page.hidden_rows:
            sheet.row(r).hidden = True
        for c in page.hidden_columns:
            sheet.col(c).hidden = True
    book.save(path)


def ods(path, pages, edit=("", ""), manifest=""):
    def cell(page, r, c, value):
        spans = "".join(
            f' table:number-rows-spanned="{bottom - r + 1}" table:number-columns-spanned="{right - c + 1}"'
            for top, left, bottom, right in page.merged
            if (top, left) == (r, c)
        )
        if value is None or str(value).startswith("="):
            return f'<table:table-cell table:formula="of:{value}"/>' if value else "<table:table-cell/>"
        if isinstance(value, str):
            return f'<table:table-cell office:value-type="string"{spans}><text:p>{value}</text:p></table:table-cell>'
        if isinstance(value, date):
            return f'<table:table-cell office:value-type="date" office:date-value="{value.isoformat()}"{spans}/>'
        kind = "percentage" if isinstance(value, Percent) else "float"
        return f'<table:table-cell office:value-type="{kind}" office:value="{value}"{spans}/>'

    def shown(is_hidden):
        return ' table:visibility="collapse"' if is_hidden else ""

    body = ""
    for page in pages:
        body += f'<table:table table:name="{page.name}" table:style-name="{"off" if page.hidden else "on"}">'
        body += "".join(f"<table:table-column{shown(c in page.hidden_columns)}/>" for c in range(6))
        for r, row in enumerate(page.rows):
            cells = "".join(cell(page, r, c, value) for c, value in enumerate(row))
            body += f"<table:table-row{shown(r in page.hidden_rows)}>{cells}</table:table-row>"
        body += '<table:table-row table:number-rows-repeated="1048000">'
        body += '<table:table-cell table:number-columns-repeated="16384"/></table:table-row></table:table>'
    styles = "".join(
        f'<style:style style:name="{name}" style:family="table"><style:table-properties table:display="{flag}"/>'
        "</style:style>"
        for name, flag in (("on", "true"), ("off", "false"))
    )
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text", "style", "manifest")
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", f"<manifest:manifest {spaces}>{manifest}</manifest:manifest>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:automatic-styles>{styles}</office:automatic-styles>"
            f"<office:body><office:spreadsheet>{body.replace(*edit)}</office:spreadsheet></office:body>"
            "</office:document-content>",
        )


@pytest.fixture(params=[xlsx, xls, ods])
def save(request, tmp_path):
    def write(*pages):
        request.param(path := tmp_path / f"lab.{request.param.__name__}", pages)
        return path

    return write


def cells(path):
    return [row for _, row in read_grids(path, "")[0].rows]


def cod(path, **options):
    table = read_table(path, TableOptions(**options))
    return list(next(column for column in table.columns if "COD" in column.heading).values)


def lab(*values):
    return [["Date", "TSS", "COD"], *([date(2024, 3, day), 200, x] for day, x in enumerate(values, 1))]


def test_dates_and_percentages_are_as_shown(save):
    row = [date(2024, 3, 4), datetime(2024, 3, 4, 6, 30), Percent(0.85), Percent(0.12345), 0.85]
    grid = read_grids(save(Page([[], [None, *row]])), "")[0]
    assert grid.rows == [(2, ["", "2024-03-04T00:00:00", "2024-03-04T06:30:00", "85 %", "12.3450 %", 0.85])]


def test_hidden_rows_and_columns_are_left_out(save):
    path = save(Page(lab(400, 9000, 9000, 500), hidden_rows=(2, 3, 20), hidden_columns=(1, 5)))
    assert cod(path) == [400, 500] and cells(path)[0] == ["Date", "COD"]
    rows, columns = read_table(path).notes
    assert "row(s) 3-4 were" in rows and "column(s) B were" in columns


def test_a_hidden_sheet_is_read_only_by_name(save):
    path = save(Page(lab(400, 500)), Page(lab(1, 2), "Influent", hidden=True))
    assert read_table(path, prefer="influent").source.endswith("Data")
    assert cod(path, sheet="Influent") == [1, 2]
    with pytest.raises(InputError, match="only hidden sheets.*Old"):
        cod(path := save(Page([]), Page(lab(1, 2), "Old", hidden=True)))
    (remark,) = review(path, TableOptions()).remarks
    assert "--" not in remark.text and remark.remedies == {"Read 'Old'": TableOptions(sheet="Old")}


def test_headings_and_labels_are_spread_but_not_titles_remarks_or_numbers(save):
    rows = [["Lab"], ["Date", "Influent"], [None, "COD", "TSS"], [date(2024, 3, 4), 400, 200], [None, None, 210]]
    rows += [[date(2024, 3, 5), "no sample"]]
    merged = [(0, 0, 0, 2), (1, 1, 1, 2), (1, 0, 2, 0), (3, 0, 4, 0), (3, 1, 4, 1), (5, 1, 5, 2)]
    assert cells(save(Page(rows, merged=merged))) == [
        ["Lab"],
        ["Date", "Influent", "Influent"],
        ["Date", "COD", "TSS"],
        ["2024-03-04T00:00:00", 400, 200],
        ["2024-03-04T00:00:00", "", 210],
        ["2024-03-05T00:00:00", "no sample"],
    ]


@pytest.mark.parametrize("below", [[None, "COD", "TSS"], [None, "mg/L", "mg/L"]])
def test_a_heading_that_is_merged_downwards_still_heads_its_column(save, below):
    top, merged = (["Date", "Influent"], [(0, 1, 0, 2)]) if "COD" in below else (["Date", "COD", "TSS"], [])
    path = save(Page([top, below, *lab(400, 500)[1:]], merged=[(0, 0, 1, 0), *merged]))
    assert read_table(path).has_time and cod(path) == [200, 200]


def test_sub_headings_beside_headings_that_are_merged_downwards(save):
    rows = [["Date", "Flow [m3/d]", "COD [mg/L]"], ["", "", "Settled", "Raw"], ["2024-01-02", 900, 300, 500]]
    table = read_table(save(Page(rows, merged=[(0, 0, 1, 0), (0, 1, 1, 1), (0, 2, 0, 3)])))
    found = table.match(["influent.flow", "influent.COD"])
    assert {path: column.values[0] for path, column in found.items()} == {"influent.flow": 900, "influent.COD": 500}


@pytest.mark.parametrize("write", [xlsx, ods])
def test_a_formula_with_no_value_stops_only_the_sheet_that_is_read(tmp_path, write):
    write(path := tmp_path / "lab", [Page(lab(400, "=C2*2")), Page(lab(1, 2), "Good")])
    with pytest.raises(InputError, match="sheet Data.* C3 have no saved value.*recalculate"):
        cod(path)
    assert cod(path, sheet="Good") == [1, 2]
    write(path, [Page(lab(400, "=C2*2", 500), hidden_rows=(2,)), Page([["Mean", "=1"]], "Cover")])
    assert cod(path) == [400, 500]


@pytest.mark.parametrize("saved, values", [("><v>800</v>", [400, 800]), ("><v>0</v>", None), (' t="str"><v/>', [400])])
def test_what_a_formula_saved(tmp_path, saved, values):
    xlsx(tmp_path / "a.xlsx", [Page(lab(400, "=C2*2"))])
    with zipfile.ZipFile(tmp_path / "a.xlsx") as old, zipfile.ZipFile(path := tmp_path / "b.xlsx", "w") as new:
        for name in old.namelist():
            formula = saved.replace(">", "><f>C2*2</f>", 1)
            new.writestr(name, re.sub(r"><f>.*?(?=</c>)", formula, old.read(name).decode()))
    if values:
        assert [x for x in cod(path) if x > 0] == values
    else:
        with pytest.raises(InputError, match="no saved value"):
            cod(path)


def test_a_percent_sign_in_quotes_scales_nothing(tmp_path):
    book = openpyxl.Workbook()
    book.active.cell(1, 1, 85).number_format = '0" %"'
    book.save(tmp_path / "a.xlsx")
    assert cells(tmp_path / "a.xlsx") == [[85]]


def test_a_damaged_file_is_refused(save):
    path = save(Page(lab(400, 500)))
    path.write_bytes(path.read_bytes()[:700])
    with pytest.raises(InputError, match="damaged"):
        read_table(path)


def test_a_password_is_named(tmp_path):
    ods(tmp_path / "a.ods", [], manifest="<manifest:encryption-data/>")
    (tmp_path / "a.xlsx").write_bytes(b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"))
    for name in ("a.ods", "a.xlsx"):
        with pytest.raises(InputError, match="has a password"):
            read_table(tmp_path / name)


def test_a_repeated_cell_counts_towards_the_limit(tmp_path):
    edit = ("<table:table-row>", '<table:table-row table:number-rows-repeated="900000000">')
    ods(tmp_path / "a.ods", [Page(lab(400))], edit)
    with pytest.raises(InputError, match="limit of"):
        read_table(tmp_path / "a.ods")
