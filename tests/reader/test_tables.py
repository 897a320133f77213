"""One oil, written in many ways: SG 0.85, with 12.4 cSt at 20 °C and 6.85 at 40 °C."""

import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from viscnb import InputError, SheetWarning, estimate, read_samples
from viscnb.io.bundled import DATA
from viscnb.reader.formats import source, workbooks

pytestmark = pytest.mark.filterwarnings("ignore::viscnb.SheetWarning")
HEADER = "sample,sg,temperature_c,viscosity_cst\n"
CLEAN = HEADER + "Søndre,0.85,20,12.4\nSøndre,0.85,40,6.85\n"


def read(text, **options):
    return read_samples(text.encode() if isinstance(text, str) else text, **options)


def assert_is_the_oil(table):
    result = estimate(table, [20, 40])
    assert result["sample"].tolist() == ["Søndre"] * 2
    assert result["viscosity_cst"].tolist() == pytest.approx([12.4, 6.85], rel=2e-3)
    assert result["viscosity_cp"].tolist() == pytest.approx([10.49, 5.695], rel=2e-3)


def workbook(*sheets, merges=()):
    book = openpyxl.Workbook()
    for number, rows in enumerate(sheets):
        sheet = book.create_sheet(f"S{number}")
        for row in rows:
            sheet.append(row)
    for cells in merges:
        sheet.merge_cells(cells)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp850", "mac_roman"]
)
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(encoding, newline):
    assert_is_the_oil(read(CLEAN.replace("temperature_c", "Temp (°C)").replace("\n", newline).encode(encoding)))


def test_one_character_from_another_code_page_does_not_garble_the_rest():
    content = CLEAN.replace("temperature_c", "Temp (°C)").encode().replace("ø".encode(), "ø".encode("cp1252"), 1)
    assert_is_the_oil(read(content))


def test_a_cyrillic_code_page_is_detected_or_can_be_stated():
    content = CLEAN.replace("Søndre", "Нефть скважины северного месторождения").encode("cp1251")
    assert (
        read(content)["sample"][0]
        == read(content, encoding="cp1251")["sample"][0]
        == "Нефть скважины северного месторождения"
    )


@pytest.mark.parametrize(
    "text",
    [
        "Oil;SG;T (°C);KV (mm²/s)\nSøndre;0,85;20;12,4\nSøndre;0,85;40;6,85",
        "sep=;\nOil;SG;T (°C);KV (mm²/s)\nSøndre;0.85;20;12.4\nSøndre;0.85;40;6.85",
        'Oil,SG,T (°C),nu (cSt)\nSøndre,"0,85",20,"12,4"\nSøndre,"0,85",40,"6,85"',
        "Name\tAPI Gravity\tTemp, deg F\tVisc, cSt\nSøndre\t34.97\t68\t12.4\nSøndre\t34.97\t104\t6.85",
        "Name\t°API\tTest temperature [K]\tVisc, C St\nSøndre\t34.97\t293.15\t12.4\nSøndre\t\t313.15\t6.85",
        "| Sample ID | Sp. Gr. | Temp ºC | ν (m2/s) |\n|---|---|---|---|\n"
        "| Søndre | .85 | 20 | 1.24e-5 |\n| Søndre | .85 | 40 | 6.85E-06 |",
        "sample  sg    temperature_c  viscosity_cst\nSøndre  0.85  20  12.4\nSøndre  0.85  40  6.85",
        "Report 12\nLab: north\n\nsample,sg,temperature,viscosity\n,-,°C,cSt\n"
        "Søndre,0.85,20,12.4\n\n,,40,6.85\nAverage,0.85,30,9.6\nChecked by: lab",
        "sample,sg,temperature,viscosity\nUnits,60/60,[degF],[mPa·s]\nSøndre,0.85,68,10.49\nSøndre,0.85,104,5.695",
        "sample,Density @ 15 °C (g/cm³),T_C,Dynamic viscosity (Pa·s)\nSøndre,0.8496,20,0.01049\n"
        "Søndre,0.8496,40,0.005695",
        "sample,density_20c_kg_m3,temperature_f,viscosity_sus\nSøndre,846.0,68,67.29\nSøndre,846.0,104,48.31",
        "sample,Density at test temperature (kg/m3),T (C),Viscosity (cSt)\nSøndre,846.0,20,12.4\nSøndre,831.4,40,6.85",
        "sample,SG 20/4,T (C),Viscosity (cSt)\nSøndre,0.846,20,12.4\nSøndre,0.846,40,6.85",
        "Crude,SG 60/60,KV20 (cSt),Visc. at 104 F (cSt),Viscosity index\nSøndre,0.85,12.4,6.85,95",
        "Crude,SG @ 60°F,viscosity_cst_20c,cP @ 40°C\nSøndre,0.85,12.4,5.695",
        'Crude,SG,"Kinematic viscosity, cSt",\n,,20 °C,40 °C\nSøndre,0.85,12.4,6.85',
        "a,b,c,d,e,f,g,h\nProduct,Sample ID,SG (water = 1),V20 (cSt),V40 (cSt),Unit,Viscometer\n"
        "Crude,Søndre,0.85,12.4,6.85,CDU,SVM",
        "Kinematic viscosity (cSt)\nCrude,SG,20 °C,40 °C\nSøndre,0.85,12.4,6.85",
        "Crude,Viscosity (cSt),,\n,20 °C,40 °C,SG\nSøndre,12.4,6.85,0.85",
        ",,Viscosity (cSt),\nCrude,SG,at 20 °C,at 40 °C\nSøndre,0.85,12.4,6.85",
        "Crude,SG,Viscosity,Viscosity\n,,20 °C,40 °C\n,,cSt,cSt\nSøndre,0.85,12.4,6.85",
        "Crude,SG,T1 (°C),Visc 1 (cSt),T2 (°C),Visc 2 (cSt)\nSøndre,0.85,20,12.4,40,6.85",
        "Crude,SG,T (°C),T (°F),Visc (cSt),Visc (cP)\nSøndre,0.85,20,68,12.4,10.49\nSøndre,0.85,40,104,6.85,5.695",
        "Crude,SG,Temperature,Viscosity,Unit\nSøndre,0.85,20 °C,12.4,cSt\nSøndre,0.85,104°F,5.695,cP",
        "No,Sample,SG,Ambient temperature (°C),Temp (°C),Viscosity ASTM D445 (cSt)\n"
        "1,Søndre,0.85,5,20,12.4\n2,Søndre,0.85,5,40,6.85",
        HEADER + "Søndre,0.85,20,12.4\n" + HEADER + " Søndre ,n/a,40,6.85,,\n",
    ],
)
def test_layouts_and_units(text):
    assert_is_the_oil(read(text))


def test_a_workbook_with_a_cover_and_merged_cells():
    rows = [["Viscosity report"], [], ["Crude", "SG", "Temperature", "Viscosity"], [None, None, "°C", "cSt"]]
    rows += [["Søndre", 0.85, 20, 12.4], [None, None, 40, "6,85"]]
    assert_is_the_oil(
        read(workbook([["Cover"], ["Sample", "many"]], rows, merges=("A1:D1", "A3:A4", "B3:B4", "A5:A6", "B5:B6")))
    )
    wide = [["Crude", "SG", "Viscosity (cSt)"], [None, None, "20 °C", "40 °C"], ["Søndre", 0.85, 12.4, 6.85]]
    assert_is_the_oil(read(workbook(wide, merges=("A1:A2", "B1:B2", "C1:D1"))))


def test_an_unknown_unit_beside_a_header_with_its_own_is_reported():
    table = read("sample,KV at 50 °C (cSt),Unit\nA,140,Reformer")
    assert "not a known unit, such as 'Reformer'" in table.attrs["report"][0]


def test_two_tables_need_the_sheet_stated():
    table = [["sample", "sg"], [7, 0.85]]
    with pytest.raises(InputError, match=r"\['S0', 'S1'\].*--sheet"):
        read(workbook(table, table))
    assert read(workbook(table, table), sheet="S1")["sample"].tolist() == ["7"]


def test_a_percent_format_is_not_read_as_a_hundredth():
    book = openpyxl.load_workbook(io.BytesIO(workbook([["sample", "sg", "Wax (%)"], ["A", 0.85, 0.05]])))
    book["S0"]["C2"].number_format = "0.0%"
    book.save(buffer := io.BytesIO())
    assert read(buffer.getvalue())["wax_pct"].tolist() == [5]
    assert read(buffer.getvalue(), units={"Wax (%)": "fraction"})["wax_pct"].tolist() == [5]


@pytest.mark.parametrize(
    ("header", "value", "column", "expected"),
    [
        ("t10_c", 150, "t10_c", 150),
        ("T50 °F", 482, "tb_c", 250),
        ("Mid boiling point (K)", 523.15, "tb_c", 250),
        ("50% point (°C)", 250, "tb_c", 250),
        ("PourPoint (°F)", "−4", "pour_point_c", -20),
        ("Wax content (wt%)", 5, "wax_pct", 5),
        ("Asphaltenes (mass fraction)", 0.02, "asphaltenes_pct", 2),
        ("Yield to 300 °C (vol %)", 45, "yield_300c_pct", 45),
        ("Gravity (°API)", 35, "api", 35),
        ("Viscosity at -20 °C (cSt)", 5, "temperature_c", -20),
        ("KV40 (cSt)", "1 250,5", "viscosity_cst", 1250.5),
        ("KV40 (cSt)", "1.250,5", "viscosity_cst", 1250.5),
        ("KV40 (cSt)", "1,250,000", "viscosity_cst", 1.25e6),
        ("Type", "Crude oil", "kind", "crude"),
    ],
)
def test_other_columns(header, value, column, expected):
    assert read(f"sample\t{header}\tresins_pct\nA\t{value}\t1")[column].tolist() == [pytest.approx(expected)]


def test_the_template_reads_whole_and_silently():
    table = read_samples(DATA / "lab_sheet_template.csv")
    assert table.attrs["report"] == []
    assert set(table) == set(pd.read_csv(DATA / "lab_sheet_template.csv"))


def test_names_stay_text():
    names = ["007", "NA", "1e3", "=1+1", "#3", "Total Blend", "None", "Oil 40 C"]
    assert read(HEADER + "".join(f"{name},0.85,40,7\n" for name in names))["sample"].tolist() == names


def test_what_was_left_out_is_reported_and_a_bound_becomes_a_note():
    with pytest.warns(SheetWarning, match="Dropped line 3.*Ignored columns: 'Operator'"):
        table = read("sample,sg,Operator,temperature_c,viscosity_cst\nA,0.99,x,20,>100000\nTotal,,,,1\n")
    assert np.isnan(table["viscosity_cst"][0])
    assert ">100000 is a bound" in estimate(table, 20)["notes"][0]


def test_the_caller_can_state_columns_units_and_the_decimal_mark():
    text = "what;sg;temp;V;junk cSt\nSøndre;0,850;68;12,400;x\nSøndre;0,850;104;6,850;x"
    assert_is_the_oil(
        read(text, columns={"what": "sample", "V": "viscosity_cst", "junk cSt": None}, units={"temp": "F"})
    )
    assert read("sample;KV40 (cSt)\nA;1,250", decimal=".")["viscosity_cst"][0] == 1250
    with pytest.raises(InputError, match="Did you mean 'temp'"):
        read(text, units={"tmp": "F"})


def test_paths_files_and_uploads(tmp_path):
    (path := tmp_path / "prøve 1.csv").write_text(CLEAN, encoding="utf-8")
    upload = ({"name": "lab.csv", "content": memoryview(CLEAN.encode())},)
    for given in (path, str(path), io.StringIO(CLEAN), io.BytesIO(CLEAN.encode()), upload, upload[0]):
        assert_is_the_oil(read_samples(given))
    with pytest.raises(InputError, match="Check the path"):
        read_samples(tmp_path / "absent.csv")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("sample,temperature,viscosity\nA,68,10", r"line 1: no unit for 'temperature'.*and 'viscosity'.*units=\{"),
        (HEADER + "A,0.85,20,12\n\nA,0.85,-313.15,6", "line 4, column 'temperature_c': -313.15"),
        (HEADER + "A,850,20,12", "line 2, column 'sg': 850.*not kg/m³"),
        (HEADER + "A,0.85,20,0", "line 2, column 'viscosity_cst'"),
        (HEADER + "A,0.85,20,thick", "line 2, column 'viscosity_cst': 'thick' is not a number"),
        (HEADER + "A,0.85,20,1.2.3", "'1.2.3' is not a number"),
        (HEADER + "A,0.85,20,12 cP", "unit cP does not match"),
        (HEADER + "A,0.85,,12\nA,0.85,40,7", "line 2, column 'temperature_c': it is empty"),
        (HEADER + "A,0,85,20,12,4", "line 2 has 6 cells"),
        (HEADER + '"A,0.85,20,12\nB,0.85,20,12\nC,0.85,20,12', "line 2.*quotation mark"),
        (HEADER + "A,0.85,20,12\n,0.95,20,900", "line 3, column 'sample': the name is missing"),
        (HEADER, "no rows"),
        ("", "is empty"),
        ("a,b\n1,2", "no column that viscnb knows"),
        ("sample;KV40 (cSt)\nA;1,250", "line 2.*could be 1.250 or 1250"),
        ("sample;KV40 (cSt)\nA;1.250", "could be 1.250 or 1250"),
        ("sample,Viscosity @ 100 (cSt)\nA,5", "temperature with no unit"),
        ("sample,KV100 (SUS)\nA,50", "temperature with no unit"),
        ("sample,KV-20C (cSt)\nA,5", "above or below zero"),
        ("sample,Viscosity (cSt)\nA,5", "has no temperature"),
        ("sample,Viscosity at 40 C (m2/s x 10^-6)\nA,5", "scale factor"),
        ("sample,Kinematic viscosity at 40 C (cP)\nA,5", "unit of the other"),
        ("sample,Density (kg/m3)\nA,850", "at what temperature"),
        ("sample,Gravity\nA,35", "SG or API"),
        ("sample,sg,kind\nA,0.9,resid", "line 2, column 'kind'"),
        ("sample,T (°C),T (°F),KV (cSt)\nA,20,104,5", "disagrees"),
        ("Site,T (°C),KV (cSt)\nA,20,9\nB,40,5", "'Site': 'sample'"),
        (b"\x1f\x8b\x08rest", "packed file"),
        (b"PK\x03\x04broken", "not a readable workbook"),
        (bytes(range(256)), "not"),
    ],
)
def test_an_ambiguous_or_impossible_file_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_size_limits(monkeypatch):
    far = openpyxl.load_workbook(io.BytesIO(workbook([["sample", "sg"], ["A", 0.85]])))
    far["S0"]["XFD1048576"] = 1
    far.save(buffer := io.BytesIO())
    with pytest.raises(InputError, match="XFD1048576, and the limit is 10,000,000 cells"):
        read(buffer.getvalue())
    with pytest.raises(InputError, match="limit is 2,000,000 rows"):
        read(CLEAN + "\n" * 2_000_001)
    monkeypatch.setattr(workbooks, "MAX_UNPACKED_BYTES", 10**6)
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", " " * 2 * 10**6)
    with pytest.raises(InputError, match="bytes unpacked"):
        read(buffer.getvalue())
    monkeypatch.setattr(source, "MAX_BYTES", 50)
    with pytest.raises(InputError, match="limit is 50 bytes"):
        read(CLEAN)


def test_a_million_rows():
    table = read(HEADER + "".join(f"Oil {n},0.85,20,12.4\nOil {n},0.85,40,6.85\n" for n in range(500_000)))
    result = estimate(table, 40)
    assert (len(table), len(result), result["sample"].iloc[-1]) == (1_000_000, 500_000, "Oil 499999")
    assert np.allclose(result["viscosity_cst"], 6.85)


@pytest.mark.parametrize("name", ["european-excel.csv", "us-field-units.txt", "si-units.csv", "wide-workbook.xlsx"])
def test_reference_sheets_give_the_clean_result(reference_data, name):
    clean, other = (estimate(read_samples(reference_data / "lab-sheets" / n), [10, 40]) for n in ("clean.csv", name))
    pd.testing.assert_frame_equal(other, clean, rtol=0.005)


def test_the_suspicious_reference_sheet(reference_data):
    notes = estimate(read_samples(reference_data / "lab-sheets/suspicious.csv"), 20)["notes"]
    for note, word in zip(notes, ["rises", "averaged", "contradicts", "pour point", "bound"], strict=False):
        assert word in note


@pytest.mark.parametrize("odd", ["", '"Two\nlines",0.85,20,12.4\n', "Wide,0.85,20,12.4,,\n", "\n,,,\n", "Total,,,9\n"])
def test_a_long_file_reads_as_its_short_parts_do(odd):
    rows = [f"Oil {n},0.85,{20 + n % 2 * 20},{5 + n / 7:.3f}\n" for n in range(6000)]
    whole = read(HEADER + "".join(rows[:3000]) + odd + "".join(rows[3000:]))
    parts = [read(HEADER + "".join(rows[:3000]) + odd), read(HEADER + "".join(rows[3000:]))]
    pd.testing.assert_frame_equal(whole, pd.concat(parts, ignore_index=True))
    with pytest.raises(InputError, match="line 6003, column 'sg'"):
        read(HEADER + "".join(rows) + "\nZ,850,20,5")
