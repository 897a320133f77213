"""Whatever is done to a file, each value is read, or named in a remark, or the file is refused."""

import csv
import io
import random
import re
from pathlib import Path

import assays
import pytest

from viscnb import InputError, estimate, read_samples
from viscnb.notes import is_serious
from viscnb.reader.grid import address
from viscnb.reader.numbers import looks_numeric
from viscnb.reader.questions import Question, answered
from viscnb.reader.read import read_file

pytestmark = pytest.mark.filterwarnings("ignore::viscnb.SheetWarning")
FILES = Path(__file__).with_name("files")


class Value(str):
    """A cell that holds a value of an oil. It stays marked wherever it is moved."""


# A star marks each value that must not vanish.
SHEETS = [
    """Oil,API,Pour point (°C),Viscosity at 20 °C (cSt),Viscosity at 40 °C (cSt)
    Tern,*21.3,*-21,*340.5,*88.1
    Gull,*38.2,*9,*18.4,*7.13""",
    """Oil,SG,Temperature (°C),Viscosity (cP)
    Tern,*0.925,15,*340.5
    Gull,*0.861,15,*18.4""",
    """Product:,Tern
    Test,Method,Unit,Specification,Typical
    Density at 15 °C,D4052,kg/m3,991.0 max,*955.2
    Kinematic viscosity at 50 °C,D445,cSt,380 max,*311.4
    Pour point,D97,°C,30 max,*9""",
    """Sample name,Tern
    Test,Unit,Result
    Density at 15 °C,kg/m3,*871.4
    Viscosity at 40 °C,cSt,*9.41
    Wax content,%,*4.6""",
    """Name,Tern
    API gravity,*30.7
    Viscosity at 20 °C,*12.4,cSt
    Viscosity at 40 °C,*6.85,cSt""",
    """Group,Property,Unit,Tested at,Tern,Gull
    Density,Density,g/mL,15 °C,*0.925,*0.861
    Viscosity,Viscosity,mPa.s,15 °C,*340.5,*18.4
    ,Viscosity,mPa.s,0 °C,*1250.5,*55.3
    Cold flow,Pour point,°C,,*-21,*9""",
    """Crude:,Heron
    Test,Unit,Whole crude,Fractions,,
    ,,,Kerosene,Gas oil,Residue
    Initial BP,°C,,150,250,370
    Final BP,°C,,250,370,FBP
    Density at 15 °C,kg/m3,*871.4,*801.2,*856.3,*961.7
    Viscosity at 20 °C,cSt,*18.4,*1.82,*7.95,
    Viscosity at 50 °C,cSt,*7.21,*1.17,*3.61,*948.6""",
    """Crude,Rook
    API gravity,*31.4
    Viscosity at 10 °C (cSt),*24.6
    ,Cuts,Yield,Den 15°C,Visc cSt
    Kerosene,°C,wt%,kg/m3,50°C
    ,150-240,15.3,*803.1,*1.08
    ,180-240,10.6,*812.4,*1.24""",
    """Sample name,Siskin
    Density at 15 °C (kg/m3),*902.3
    Temperature (°C),Viscosity (cP)
    20,*142.5
    40,*48.2""",
]
WORDS = ["Report", "see note", "Pass", "n/a", "-", "in house", "PTM 12", "A"]
REWORDINGS = [
    ("Viscosity|viscosity", ["Viscosity (by method 7)", "Viscosité", "Viscosity, final", "Visc.", "Viscosity*"]),
    ("Density|Den", ["Density, final", "Density (meter)", "Dichte"]),
    ("cSt|cP|mPa.s", ["Barbey", "sec", "mm²/s", "°E", ""]),
    ("kg/m3|g/mL", ["lb/gal", "", "kg/m³ (vac)"]),
    ("Specification|Typical|Result|Unit|Test", ["Contract", "Lab A", "Cargo", "Norm", ""]),
    ("150|250|FBP", ["", "?", "approx. 150", "1.50E+02", "PI"]),
    ("°C", ["", "C", "deg C", "oC"]),
]


def add_column(rows, rng):
    column, heading = rng.randint(0, max(map(len, rows))), rng.choice(["Remarks", "Limit", "Lab", "No.", ""])
    cell = rng.choice([lambda: "", lambda: rng.choice(WORDS), lambda: str(rng.randint(400, 900))])
    for row in rows:
        if len(row) >= column:
            row.insert(column, cell() if any(map(looks_numeric, row)) else heading)


def add_row(rows, rng):
    other = rng.choice(
        [["Laboratory report"], [], ["Sulphur", "%", "0.77"], ["Checked by:", "lab"], ["Page 2", "of 3"]]
    )
    rows.insert(rng.randint(0, len(rows)), other)


def reword(rows, rng):
    pattern, choices = rng.choice(REWORDINGS)
    cells = [(row, column) for row in rows for column, cell in enumerate(row) if not isinstance(cell, Value)]
    matching = [(row, column) for row, column in cells if re.search(pattern, row[column])]
    for row, column in rng.sample(matching, min(1, len(matching))):
        row[column] = re.sub(pattern, rng.choice(choices), row[column])


def blank_a_name(rows, rng):
    row = rng.choice(rows)
    row[:] = ["" if cell in ("Gull", "Kerosene", "Gas oil", "Whole crude") else cell for cell in row]


def indent_a_row(rows, rng):
    rng.choice([row for row in rows if any(isinstance(cell, Value) for cell in row)]).insert(0, "")


def add_a_footer(rows, rng):
    rows += [[], [*[""] * rng.randint(0, 2), "Viscosity at 80 °C (cSt)", Value("2.79")]]


def transpose(rows, _):
    width = max(map(len, rows))
    rows[:] = map(list, zip(*(row + [""] * (width - len(row)) for row in rows), strict=True))


CHANGES = [add_column, add_column, add_row, reword, reword, reword, blank_a_name, transpose, indent_a_row, add_a_footer]


def changed(sheet, rng):
    lines = [line.strip().split(",") for line in sheet.splitlines()]
    rows = [[Value(cell[1:]) if cell.startswith("*") else cell for cell in line] for line in lines]
    for change in sorted(set(rng.sample(CHANGES, rng.randint(1, 3))), key=CHANGES.index):
        change(rows, rng)
    return rows


def as_csv(rows):
    width = max(map(len, rows))
    csv.writer(text := io.StringIO()).writerows(row + [""] * (width - len(row)) for row in rows)
    return text.getvalue().encode()


def vanished(rows):
    """The values that are neither read nor named: by their cell, their line, or the label of their row or column."""
    try:
        samples = read_file(as_csv(rows))
    except InputError:
        return []
    read, said = set(samples.cells()["cell"]), " ".join(samples.table.attrs["report"])
    warned = " ".join(str(remark) for remark in samples.remarks if is_serious(remark))
    lost = []
    for line, row in enumerate(rows, 1):
        for column, cell in enumerate(row):
            place = address(line, column)
            if (
                not isinstance(cell, Value)
                or place in read
                or re.search(rf"\b{place}\b|(line |Left out cells? [A-Z]){line}\b", warned)
            ):
                continue
            above = [other[column] for other in rows[: line - 1] if column < len(other)]
            labels = [text for text in (*row[:column], *above) if len(text) > 1 and not looks_numeric(text)]
            if not any(f"'{label}" in said for label in (*labels, f"number {column + 1}'")):
                lost.append(place)
    return lost


@pytest.mark.parametrize("sheet", range(len(SHEETS)))
def test_no_value_vanishes_in_silence(sheet):
    for seed in range(30):
        rows = changed(SHEETS[sheet], random.Random(seed))
        assert not vanished(rows), as_csv(rows).decode()


def test_good_files_get_no_warning_of_unread_values():
    sources = [build(seed).xlsx() for build in (assays.cuts_across, assays.cuts_stacked) for seed in range(3)]
    spoke = []
    for source in (*sources, *sorted(FILES.glob("*.*"))):
        try:
            spoke += [remark for remark in read_samples(source).attrs["report"] if remark.startswith("Not read")]
        except InputError:
            continue
    assert spoke == []


@pytest.mark.parametrize(
    ("lines", "cell"),
    [
        ("Viscosity at 50 °C,see note,311,cSt", "C3"),
        ("Viscosity at 50 °C (cSt; final),311", "B3"),
        ("Viscosity at 50 °C (cSt),311 [2]", "B3"),
        ("Viscosity at 50 °C (cSt),approx. 311", "B3"),
        ("Вязкость,311 cSt", "B3"),
        ("Вязкость,311,cSt", "B3"),
        ("Viscosity at 50 °C: 311 cSt", "A3"),
    ],
)
def test_the_estimate_says_that_the_file_had_more(lines, cell):
    table = read_samples(f"Name,Tern\nAPI gravity,16.5\n{lines}\nPour point (°C),9".encode())
    assert f"with cell {cell}." in table.attrs["report"][-1]
    result = estimate(table, 50).iloc[0]
    assert result["method"].startswith("gravity")
    assert f"({cell}) was not read" in result["notes"]


def test_only_the_oil_that_is_poorer_for_it_gets_the_note():
    text = "Oil,KV20 (cSt),KV40 (cSt),Viscosity at 60 °C (cSt; final)\nA,12,7,4.4\nB,30,,9\nC,50,,"
    notes = read_samples(text.encode()).groupby("sample")["notes"].first()
    assert notes.map(bool).to_dict() == {"A": False, "B": True, "C": False}


def test_a_column_that_the_user_dropped_is_not_missed():
    table = read_samples(b"Oil,API,KV40 (cSt)\nA,30,7", columns={"KV40 (cSt)": None})
    assert table.attrs["report"] == ["Ignored columns: 'KV40 (cSt)'."]


ODD_CELLS = ["", "nan", "inf", "1e999", "-0", "9" * 400, "°", "()", "{x}", '"', "0/0", "<", "0", "-1", "+", "max", "C5"]


def garbled(rng):
    rows = changed(rng.choice(SHEETS), rng)
    known = [cell for sheet in SHEETS for cell in re.split(r"[,\n] *\*?", sheet)]
    known += ["Pressure (bar)", "Rs (scf/STB)", "Pb (psia)", "Viscosity at 1.2.3 bar (cP)", "370 +", "Emulsion", "max"]
    for row in rng.choices([row for row in rows if row], k=rng.randint(1, 5)):
        row[rng.randrange(len(row))] = rng.choice(rng.choice([ODD_CELLS, known]))
    if rng.random() < 0.3:
        rng.shuffle(rows)
    return as_csv(rows[: rng.choice([1, 2, 3, 99, 99, 99])])


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_garbled_sheet_raises_nothing_but_input_errors():
    outcomes = set()
    for seed in range(200):
        rng = random.Random(seed)
        try:
            read_file(garbled(rng), on_error=rng.choice(["raise", "skip"])).cells()
            outcomes.add("read")
        except InputError:
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}


def follow_the_advice(content, choice):
    """Answer each question until the file is read or plainly refused. An answer must settle what it was offered for."""
    options, asked = {}, []
    while True:
        try:
            return read_file(content, **options)
        except Question as question:
            assert question.problem not in asked, content.decode()
            asked.append(question.problem)
            if not question.asks:
                return None
            for ask in question.asks:
                options = answered(options, list(ask.answers.values())[choice])
        except InputError as error:
            assert "Unknown column" not in str(error), content.decode()
            return None


@pytest.mark.parametrize("choice", [0, -1])
def test_no_advice_leads_in_a_circle(choice):
    ends = [follow_the_advice(garbled(random.Random(seed)), choice) for seed in range(100)]
    assert any(ends)
