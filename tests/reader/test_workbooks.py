"""What a workbook hides from a plain list of its values, in each format."""

import io
import random
import subprocess
import sys
import zipfile
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter
import xlwt

from viscnb import InputError, read_samples
from viscnb.reader.formats import xlsx as xlsx_format

pytestmark = pytest.mark.filterwarnings("ignore::viscnb.SheetWarning")
FILES = Path(__file__).with_name("files") / "workbooks"
HEADER = ["sample", "sg", "Wax (%)"]


def xlsx(value, number_format):
    book = openpyxl.Workbook()
    book.active.append(HEADER)
    book.active.append(["A", 0.87, value])
    book.active["C2"].number_format = number_format
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def xls(value, number_format, hidden=False, far=False):
    book = xlwt.Workbook()
    sheet = book.add_sheet("S")
    for column, (heading, cell) in enumerate(zip(HEADER, ["A", 0.87, value], strict=True)):
        sheet.write(0, column, heading)
        sheet.write(1, column, cell, xlwt.easyxf(num_format_str=number_format if column == 2 else "General"))
    sheet.row(1).hidden = hidden
    if far:
        sheet.write(65535, 255, "x")
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def ods(last_cell, row_attributes="", sheets=1):
    def text(value):
        return f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'

    spaces = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text"))
    rows = f"<table:table-row>{''.join(map(text, HEADER))}</table:table-row>"
    rows += f"<table:table-row {row_attributes}>{text('A')}{text(0.87)}{last_cell}</table:table-row>"
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        tables = "".join(f'<table:table table:name="S{n or ""}">{rows}</table:table>' for n in range(sheets))
        archive.writestr("content.xml", f"<office:body {spaces}>{tables}</office:body>")
    return buffer.getvalue()


@pytest.mark.parametrize("write", [xlsx, xls])
@pytest.mark.parametrize("number_format", ["0%", "0.00%", r"0.0\ %", "#,##0.0 %", "[Blue]0.0%;[Red]-0.0%", "% 0", "#%"])
def test_a_percent_format_is_read_as_it_shows(write, number_format):
    assert read_samples(write(0.15, number_format))["wax_pct"].tolist() == [15]


@pytest.mark.parametrize("write", [xlsx, xls])
@pytest.mark.parametrize("number_format", ['0.0"%"', r"0.0\%", "0.0_%", "0.00"])
def test_a_percent_sign_that_is_only_text_changes_nothing(write, number_format):
    assert read_samples(write(0.15, number_format))["wax_pct"].tolist() == [0.15]


def test_a_percentage_in_ods():
    cell = (
        '<table:table-cell office:value-type="percentage" office:value="0.15"><text:p>15 %</text:p></table:table-cell>'
    )
    assert read_samples(ods(cell))["wax_pct"].tolist() == [15]


@pytest.mark.parametrize("name", ["percent.xls", "percent-spaced.xlsx", "percent-mixed.xlsx", "percent-plain.xlsx"])
def test_percent_files(name):
    assert read_samples(FILES / name)[["wax_pct", "yield_300c_pct"]].drop_duplicates().to_numpy().tolist() == [[15, 40]]


def test_another_columns_format_and_an_unused_sheet_do_not_matter():
    assert read_samples(FILES / "percent-elsewhere.xlsx")["asphaltenes_pct"].tolist() == [0.3]
    assert read_samples(FILES / "big-hidden-sheet.xlsx")["viscosity_cst"].tolist() == [9.5]
    book = openpyxl.load_workbook(FILES / "big-hidden-sheet.xlsx")
    book["Log"].sheet_state = "visible"
    book.save(buffer := io.BytesIO())
    assert read_samples(buffer.getvalue())["viscosity_cst"].tolist() == [9.5]


@pytest.mark.parametrize(
    ("source", "words"),
    [
        (FILES / "hidden-row.xlsx", "Hidden.*row 3"),
        (xls(5, "0", hidden=True), "Hidden.*row 2"),
        (ods("", 'table:visibility="collapse"'), "Hidden.*row 2"),
        (FILES / "uncalculated.xlsx", "no stored value: cell D2"),
        (ods('<table:table-cell table:formula="of:=1+1"/>'), "no stored value: cell C2"),
        (FILES / "error-cell.xls", "error.*cell D2"),
        (xlsx("#DIV/0!", "0"), "error.*cell C2"),
        (
            ods('<table:table-cell table:formula="of:=1/0"><text:p>#DIV/0!</text:p></table:table-cell>'),
            "error.*cell C2",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "file",
)
def test_the_report_names_the_cell(source, words):
    with pytest.warns(UserWarning, match=words):
        read_samples(source)


def with_formulas(calculation="auto"):
    """As XlsxWriter saves them: the first has its result, and the second a stand-in 0."""
    with xlsxwriter.Workbook(buffer := io.BytesIO()) as book:
        book.set_calc_mode(calculation)
        sheet = book.add_worksheet()
        for line, row in enumerate([["sample", "sg", "Pour point (°C)"], ["A", 0.87], ["B", 0.88], ["C", 0.89, 0]]):
            sheet.write_row(line, 0, row)
        sheet.write_formula("C2", "=(50-32)/1.8", value=10)
        sheet.write_formula("C3", "=(59-32)/1.8")
    return buffer.getvalue()


@pytest.mark.parametrize("calculation", ["auto", "manual"])
def test_the_zero_of_a_formula_that_was_never_calculated_is_no_value(calculation):
    with pytest.warns(UserWarning, match="no stored value: cell C3"):
        samples = read_samples(with_formulas(calculation))
    assert samples["pour_point_c"].fillna(-99).tolist() == [10, -99, 0]


def test_a_zero_that_a_spreadsheet_program_calculated_is_kept():
    source = zipfile.ZipFile(io.BytesIO(with_formulas()))
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as saved:
        for member in source.namelist():
            saved.writestr(member, source.read(member).replace(b' fullCalcOnLoad="1"', b""))
    assert read_samples(buffer.getvalue())["pour_point_c"].tolist() == [10, 0, 0]


@pytest.mark.parametrize("write", [xlsx, xls])
def test_a_number_too_large_for_its_date_format_stays_a_number(write):
    with pytest.raises(InputError, match=r"line 2, column 'Wax .*20240131"):
        read_samples(write(20240131, "yyyy-mm-dd"))


def test_a_panic_in_calamine_is_a_refusal(monkeypatch):
    class Panicking:
        def from_filelike(_):
            raise BaseException("year 57315 is out of range")

    monkeypatch.setattr(xlsx_format, "CalamineWorkbook", Panicking)
    with pytest.raises(InputError, match=r"not a readable workbook \(year 57315"):
        read_samples(xlsx(5, "0"))


def many_sheets(suffix):
    """Each sheet is within the limit, and together they are far beyond it."""
    if suffix == "ods":
        wide = '<table:table-cell table:number-columns-repeated="998" office:value-type="percentage" office:value="1"/>'
        return ods(wide, 'table:number-rows-repeated="9000"', sheets=40)
    buffer = io.BytesIO()
    book = xlsxwriter.Workbook(buffer) if suffix == "xlsx" else xlwt.Workbook()
    for number in range(40 if suffix == "xlsx" else 2):
        sheet = book.add_worksheet() if suffix == "xlsx" else book.add_sheet(f"S{number}")
        for line in range(500 if suffix == "xlsx" else 25_000):
            sheet.write(line, 16_000 if suffix == "xlsx" else 255 * (line == 0), 1)
    book.close() if suffix == "xlsx" else book.save(buffer)
    return buffer.getvalue()


def estimate_within_two_gigabytes(path):
    capped = ["bash", "-c", 'ulimit -v 2000000; exec "$@"', "-"]
    command = [*capped, sys.executable, "-m", "viscnb", "estimate", path, "--at", "40"]
    return subprocess.run(command, capture_output=True, text=True, timeout=120)


@pytest.mark.skipif(sys.platform != "linux", reason="caps the address space")
@pytest.mark.parametrize("name", ["far-cell.ods", "far-cell.xlsx", "far-cell.xls", "repeated.ods"])
def test_a_far_cell_is_read_or_refused_within_two_gigabytes(name, tmp_path):
    repeated = '<table:table-cell table:number-columns-repeated="16000" office:value-type="float" office:value="1"/>'
    made = {
        "far-cell.xls": xls(5, "0", far=True),
        "repeated.ods": ods(repeated, 'table:number-rows-repeated="1000000"'),
    }
    (path := tmp_path / name).write_bytes(made.get(name) or (FILES / name).read_bytes())
    done = estimate_within_two_gigabytes(path)
    assert done.returncode == 0 or done.stderr.startswith(f"Error: {name}, sheet"), done.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="caps the address space")
@pytest.mark.parametrize("suffix", ["ods", "xlsx", "xls"])
def test_the_sheets_share_one_limit(suffix, tmp_path):
    (path := tmp_path / f"many.{suffix}").write_bytes(many_sheets(suffix))
    assert "its sheets together pass the limit" in estimate_within_two_gigabytes(path).stderr


def damaged(content, rng):
    """With a few bytes changed, or cut short. In an archive, that is done to one member."""
    if content.startswith(b"PK") and rng.random() < 0.8:
        source = zipfile.ZipFile(io.BytesIO(content))
        chosen = rng.choice([member for member in source.namelist() if source.read(member)])
        with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
            for member in source.namelist():
                archive.writestr(member, damaged(source.read(member), rng) if member == chosen else source.read(member))
        return buffer.getvalue()
    if rng.random() < 0.1:
        return content[: rng.randrange(len(content))]
    changed = bytearray(content)
    for _ in range(rng.randint(1, 3)):
        changed[rng.randrange(len(changed))] = rng.choice([rng.randrange(256), *b'09-."Z'])
    return bytes(changed)


TEXT = 'sample;sg;Viscosity at 40 °C (cSt)\n"A";0,87;12,5\nB;0,91;80\n'
SOUND = {
    "xlsx": xlsx(0.15, "0%"),
    "xls": xls(0.15, "0%"),
    "ods": ods('<table:table-cell table:number-columns-repeated="1" office:value-type="float" office:value="4"/>'),
    **{encoding: TEXT.encode(encoding) for encoding in ("utf-8", "utf-16", "cp1252")},
}


@pytest.mark.parametrize("kind", SOUND)
def test_a_damaged_file_is_read_or_refused(kind):
    rng, refused = random.Random(1), 0
    for _ in range(40):
        try:
            read_samples(damaged(SOUND[kind], rng))
        except InputError:
            refused += 1
    assert 0 < refused < 40
