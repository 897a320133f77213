"""Each layout on an invented file of its kind, and each piece of advice, followed."""

import ast
import io
import re
from pathlib import Path

import pandas as pd
import pytest

from viscnb import InputError, estimate, read_samples
from viscnb.reader.questions import Question, answered

pytestmark = pytest.mark.filterwarnings("ignore::viscnb.SheetWarning")
FILES = Path(__file__).with_name("files")
ROOK = {10: 24.6, 50: 5.9}
# The file; how many oils; and for one of them, its name, its readings and its other values.
RIGHT = [
    ("assay-report.xlsx", 4, "Sandpiper", {20: 21.7, 40: 10.4, 50: 7.7}, {"api": 29.4, "pour_point_c": -10}),
    (
        "assay-grouped-cuts.xls",
        7,
        "Tawny Export",
        {20: 14.2, 40: 7.45},
        {"sg": 0.8675, "pour_point_c": -15, "wax_pct": 4.5},
    ),
    ("assay-grouped-cuts.xls", 7, "Tawny Export: Kero 160–240 °C", {40: 1.25, 60: 0.99}, {"tb_c": 200}),
    ("assay-stacked-cuts.xlsx", 6, "ROOK BLEND", ROOK, {"sg": 0.8689, "pour_point_c": -12, "yield_300c_pct": 43.4}),
    ("assay-stacked-cuts-older.xlsx", 6, "JACKDAW", ROOK, {"pour_point_c": 3}),
    ("transposed.xlsx", 4, "KESTREL21", {20: 14.6, 40: 7.9, 100: 2.61}, {"api": 31.4, "pour_point_c": -24}),
    ("form.xlsx", 1, "Dunlin Fuel Oil", {50: 148, 30: 560}, {"sg": 0.9516, "pour_point_c": 9}),
    ("property-rows.csv", 2, "Avocet", {15: 17.8, 0: 39.5}, {"sg": 0.8726}),
    ("property-rows.csv", 2, "Bittern", {15: 288, 0: 1010}, {}),
    ("adios-record.json", 1, "Redshank", {20: 11.2, 40: 6.3}, {"api": 33}),
    ("instrument-blocks.txt", 1, "Siskin", {60: 21, 40: 48, 20: 142}, {}),
    ("numbered-groups.txt", 2, "GANNET", {15: 16.2, 40: 7.4}, {"sg": 0.8685}),
    ("numbered-groups.txt", 2, "FULMAR 2", {20: 94}, {}),
    ("unit-row.csv", 1, "oil 1", {-20: 4.9, 20: 1.92, 40: 1.39}, {}),
    ("cell-conditions.xlsx", 3, "Gas oil A", {37.78: 3.41}, {"api": 34.1, "pour_point_c": -25}),
    ("same-name.csv", 2, "Merlin (M-21)", {20: 7.6, 40: 4.4}, {"api": 36.4}),
    ("false-match.csv", 2, "E1-01", {100: 14.2}, {}),
]
IN_CP = ("property-rows.csv", "instrument-blocks.txt")
TEXT_FILES = sorted({name for name, *_ in RIGHT if name.endswith((".csv", ".txt"))})


def readings(table, name, column="viscosity_cst"):
    rows = table[table["sample"] == name].dropna(subset=column)
    return dict(zip(rows["temperature_c"].round(2), rows[column], strict=True))


@pytest.mark.parametrize(("file", "count", "name", "expected", "properties"), RIGHT)
def test_the_right_result(file, count, name, expected, properties):
    table = read_samples(FILES / file)
    assert table["sample"].nunique() == count
    assert readings(table, name, "viscosity_cp" if file in IN_CP else "viscosity_cst") == pytest.approx(expected)
    assert table[table["sample"] == name].iloc[0][list(properties)].to_dict() == pytest.approx(properties, abs=1e-4)
    assert (estimate(table, [10, 40])["method"] != "none").all()


@pytest.mark.parametrize("file", TEXT_FILES)
@pytest.mark.parametrize("change", ["semicolons", "bars", "capitals", "small letters", "empty rows", "utf-16"])
def test_saved_in_another_way(file, change):
    text = (FILES / file).read_text(encoding="utf-8")
    separator = "\t" if file.endswith(".txt") else ","
    changed = {
        "semicolons": re.sub(r"(?<=\d)\.(?=\d)", ",", text.replace(separator, ";")),
        "bars": text.replace(separator, "|"),
        "capitals": text.upper(),
        "small letters": text.lower(),
        "empty rows": "\n" + text.replace("\n", f"\r\n{separator * 2}\r\n"),
    }.get(change, text)
    tables = [read_samples(FILES / file), read_samples(changed.encode("utf-16" if change == "utf-16" else "utf-8"))]
    pd.testing.assert_frame_equal(*(table.assign(sample=table["sample"].str.lower()) for table in tables))


def test_the_report_names_the_layout_and_the_upper_pour_point():
    table = read_samples(FILES / "assay-stacked-cuts-older.xlsx")
    assert table.attrs["report"][0] == "Recognised the layout: crude assay, a table per product."
    assert "the upper is used" in estimate(table, 20)["notes"][0]


@pytest.mark.parametrize(
    "text",
    [
        "Property,Tern,Skua\nAPI gravity,30,20\nViscosity at 20 °C (cSt),12.4,90\nViscosity at 40 °C (cSt),6.85,35",
        "Sample,Unit,Tern,Skua\nAPI gravity,,30,20\nViscosity at 20 °C,cSt,12.4,90\nViscosity at 40 °C,cSt,6.85,35",
        "Sample name:,Tern\nAPI gravity,30\nViscosity at 20 °C,12.4 cSt\nViscosity at 40 °C,6.85,cSt",
        "Certificate\nProduct: Tern\nTest,Method,Min,Max,Result,Unit\nAPI gravity,D287,25,,30,\n"
        "Viscosity at 20 °C,D445,2,15,12.4,cSt\nViscosity at 40 °C,D445,1,9,6.85,cSt",
        "Oil,Tern\nAPI gravity,30\nTemperature (°C),Viscosity (cSt)\n20,12.4\n40,6.85\nMean,9.6",
        "Oil,Tern\nAPI gravity,30\nTemperature (°C),20,40\nViscosity (cSt),12.4,6.85",
        "Oil,API,Visc 1 (cSt),T1 (°C),Visc 2 (cSt),T2 (°C)\nTern,30,12.4,20,6.85,40",
        "Oil,API,Viscosity\nTern,30,12.4 cSt @ 68 °F\nTern,30,6.85 cSt at 40 C",
        "Viscosity in cSt at each temperature in °C\nOil,API,20,40\nTern,30,12.4,6.85",
        "Oil,API,Temperature of test (°C),Viscosity (cSt),Phosphorus (P)\nTern,30,20,12.4,3\nTern,30,40,6.85,4",
        "Name,Tern\nAPI,30\nViscosity,12.4,cSt,20,C\nViscosity,6.85,cSt,40,C\nEmulsion\nViscosity,900,cSt,15,C",
    ],
)
def test_other_files_of_these_kinds(text):
    table = read_samples(text.encode())
    assert (readings(table, "Tern"), table["api"][0]) == ({20: 12.4, 40: 6.85}, 30)


def test_two_columns_of_one_name_are_two_oils():
    table = read_samples(b"Property,Tern,Tern\nAPI,30,20\nViscosity at 20 C (cSt),12.4,90")
    assert table["sample"].tolist() == ["Tern (column B)", "Tern (column C)"]


def test_each_sample_of_an_export_keeps_its_own_blocks():
    block = "Sample name\t{}\n[step]\nTemperature\tViscosity\n°C\tcP\n20\t{}\n"
    block += "[step]\nViscosity\tTemperature\nPa.s\t°C\n{}\t40\n"
    table = read_samples((block.format("A", 30, 0.012) + block.format("B", 90, 0.031)).encode())
    assert [readings(table, name, "viscosity_cp") for name in "AB"] == [{20: 30, 40: 12}, {20: 90, 40: 31}]


@pytest.mark.parametrize("label", ["ID", "Batch", "Date", "Evaporated (%)", "Weathering", "Lot no"])
def test_oils_of_one_name_are_never_averaged(label):
    text = f"Oil,{label},T (°C),KV (cSt)\nA,1,20,12\nA,1,40,7\nA,25,20,40\nA,25,40,18\nB,1,20,5"
    result = estimate(read_samples(text.encode()), 20)
    assert result["viscosity_cst"].tolist() == pytest.approx([12, 40, 5], rel=1e-3)
    assert result["sample"][2] == "B"


@pytest.mark.parametrize("label", ["ID", "Test date"])
def test_a_row_key_or_a_test_date_does_not_break_up_one_curve(label):
    table = read_samples(f"Oil,{label},T (°C),KV (cSt)\nA,1,20,12\nA,2,40,7".encode())
    assert readings(table, "A") == {20: 12, 40: 7}
    assert "each is one curve" in table.attrs["report"][-1]


def test_one_bad_row_is_refused_or_left_out(viscnb_command):
    with pytest.raises(InputError, match=r"line 4.*on_error='skip' or --skip-bad"):
        read_samples(FILES / "one-odd-row.csv")
    table = read_samples(FILES / "one-odd-row.csv", on_error="skip")
    assert table["sample"].tolist() == ["Crude 31", "Crude 31", "Fuel 2"]
    done = viscnb_command("estimate", FILES / "one-odd-row.csv", "--at", "20", "--skip-bad")
    assert pd.read_csv(io.StringIO(done.stdout))["viscosity_cst"].tolist() == pytest.approx([17.5, 5.1], rel=1e-3)
    assert "Left out one-odd-row.csv, line 4" in done.stderr


@pytest.mark.parametrize(
    "bad", ["B,,0.85,20,thick", "B,,0.85,,5", "B,,0.85,20,5 cP", "B,,0,85,20,5,1", "B,tar,0.85,20,5", ",,0.99,20,5"]
)
def test_every_kind_of_bad_row_can_be_skipped(bad):
    text = f"sample,kind,sg,temperature_c,viscosity_cst\nA,,0.85,20,12\n{bad}\nC,,0.9,20,70".encode()
    with pytest.raises(InputError, match="--skip-bad"):
        read_samples(text)
    table = read_samples(text, on_error="skip")
    assert table["sample"].tolist() == ["A", "C"]
    assert "line 3" in table.attrs["report"][-1]


def test_dropping_a_column_leaves_the_header_where_it_was():
    with pytest.raises(InputError, match=r"line 1 .*V100"):
        read_samples(FILES / "drop-column.csv", columns={"ST": ""})
    table = read_samples(FILES / "drop-column.csv", columns={"ST": ""}, units={"V100": "cSt"})
    assert table[["temperature_c", "viscosity_cst"]].to_numpy().tolist() == [[100, 14.1], [100, 13.2]]


# A refused file, and the first reading once the message's own example has been followed.
REFUSED = [
    ((FILES / "bare-temperatures.csv").read_text(encoding="utf-8"), (10, 118)),
    ((FILES / "drop-column.csv").read_text(encoding="utf-8"), (100, 14.1)),
    ("Oil,API,10,50\nA,30,118,18", (10, 118)),
    ("sample,temperature,viscosity\nA,20,10", (20, 10)),
    ("sample,Viscosity @ 100 (cSt)\nA,5", (100, 5)),
    ("sample,KV-20C (cSt)\nA,5", (20, 5)),
    ("sample,Viscosity (cSt)\nA,5", (40, 5)),
    ("sample,Kinematic viscosity at 50 C (cP)\nA,5", (50, 5)),
    ("sample,Density (kg/m3),KV40 (cSt)\nA,850,5", (40, 5)),
    ("sample,Gravity,KV40 (cSt)\nA,35,5", (40, 5)),
    ("sample,T (°C),T (°F),KV (cSt)\nA,20,104,5", (20, 5)),
    ("Site,T (°C),KV (cSt)\nA,20,9\nB,40,5", (20, 9)),
    ("Name,Tern\nViscosity at 40 °C,6.85", (40, 6.85)),
]


def assert_starts_with(table, reading):
    assert (table["temperature_c"][0], table["viscosity_cst"][0]) == reading
    assert not {"tb_c", "t10_c"} & set(table)


@pytest.mark.parametrize(("text", "reading"), REFUSED)
def test_the_advice_in_a_message_leads_to_the_right_table(text, reading):
    with pytest.raises(InputError) as refusal:
        read_samples(text.encode())
    argument, value = re.search(r"pass (\w+)=(\{.*?\})", str(refusal.value)).groups()
    assert_starts_with(read_samples(text.encode(), **{argument: ast.literal_eval(value)}), reading)
    flags = dict(pair.rsplit("=", 1) for pair in re.findall(r'--\w+ "(.*?)"', str(refusal.value)))
    assert_starts_with(read_samples(text.encode(), **{argument: flags}), reading)


@pytest.mark.parametrize(
    ("text", "reading"), [case for case in REFUSED if "Engine" not in case[0] and "T (°F)" not in case[0]]
)
def test_the_first_answer_to_each_question_leads_there_too(text, reading):
    with pytest.raises(Question) as refusal:
        read_samples(text.encode())
    options = {}
    for ask in refusal.value.asks:
        options = answered(options, next(iter(ask.answers.values())))
    assert_starts_with(read_samples(text.encode(), **options), reading)


def test_a_viscosity_unit_alone_does_not_settle_bare_headers():
    with pytest.raises(InputError, match="bare numbers"):
        read_samples(FILES / "bare-temperatures.csv", units=dict.fromkeys(("10", "20", "40", "50"), "cSt"))
    with pytest.raises(InputError, match="bare numbers"):
        read_samples(FILES / "bare-temperatures.csv", units={"10": "°C", "50": "°C"})


def test_the_read_command_lists_the_cells(viscnb_command):
    cells = pd.read_csv(io.StringIO(viscnb_command("read", FILES / "assay-grouped-cuts.xls").stdout))
    crude = cells[cells["sample"] == "Tawny Export"].set_index("cell")["value"]
    assert crude[["Summary!C33", "Summary!C40", "Distillation!C5"]].tolist() == [7.45, 4.5, 43.3]
