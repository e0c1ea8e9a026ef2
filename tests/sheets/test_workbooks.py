"""The same sheet in the workbook formats other than .xlsx."""

import io
import zipfile

import pytest
import xlwt

from organswap.pool import InputError, read_pool
from tests.sheets.sheet import HEADER, LIVERS, content, read

CELLS = [
    ["Liver list"],
    [],
    HEADER.split(","),
    ["007", "liver", "A", 70.5, "B", 80],
    [7, "liver", "B", 80, "A", 70.5],
    ["Zoë", "liver", 0, 60, "A", 90],
]


def xls():
    book, stream = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("pairs")
    for row, cells in enumerate(CELLS):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell)
    book.save(stream)
    return stream.getvalue()


def ods():
    """With the empty rows and cells that LibreOffice repeats to the edge of the sheet."""

    def cell(value):
        kind = '"string"' if isinstance(value, str) else f'"float" office:value="{value}"'
        text = f"<text:p>{value}</text:p>"
        return f"<table:table-cell office:value-type={kind}>{text}</table:table-cell>"

    rest = '<table:table-cell table:number-columns-repeated="1018"/></table:table-row>'
    rows = "".join(f"<table:table-row>{''.join(map(cell, cells))}{rest}" for cells in CELLS)
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text", "manifest")
    )
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", f"<manifest:manifest {spaces}/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="pairs">{rows}'
            f'<table:table-row table:number-rows-repeated="1048570">{rest}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return stream.getvalue()


@pytest.mark.parametrize("write", [xls, ods])
def test_a_workbook_reads_as_its_csv_does_and_is_refused_if_cut_off(tmp_path, write):
    path = tmp_path / f"pairs.{write.__name__}"
    path.write_bytes(write())
    assert content(read_pool(path)) == content(read(tmp_path, LIVERS))
    path.write_bytes(write()[:1000])
    with pytest.raises(InputError, match="damaged"):
        read_pool(path)
