"""Data sheets and safety sheets. The files are invented, and each expected value is one that the test wrote."""

import io
import json
import random

import pdfs
import pytest
from pdfs import UP, Page, Table
from reportlab.lib.utils import ImageReader
from reportlab.pdfgen.canvas import Canvas

from viscnb import InputError, estimate, read_cells, read_samples

pytestmark = pytest.mark.filterwarnings("ignore::viscnb.SheetWarning", "ignore::viscnb.RangeWarning")
COLUMNS = (30, 220, 300, 380, 460, 540)
PROSE = [
    "Plover oils have a high viscosity index, and a pour point below -10 °C in every grade.",
    "Pumps need a viscosity of at least 13 cSt at 80 °C. Store the drums at 10-30 °C.",
]
BOTH = [(40, 46), (100, 6.8)]


def readings(table):
    found = {name: [] for name in table["sample"]}
    for row in table.dropna(subset="viscosity_cst").itertuples():
        found[row.sample].append((round(row.temperature_c), row.viscosity_cst))
    return [sorted(pairs) for pairs in found.values()]


def product_page(*rows, columns=COLUMNS, name="Plover"):
    return Page().write(40, [f"Product name: {name}", *PROSE, "", "Typical properties"]).write(120, rows, columns)


def data_sheet(*rows, columns=COLUMNS):
    return pdfs.with_reportlab([product_page(*rows, columns=columns)])


def safety_sheet(*rows):
    return pdfs.with_reportlab(pdfs.safety_sheet(rows, pages=3))


LISTS = {
    "plain": [("Viscosity at 40 °C, cSt", "46"), ("Viscosity at 100 °C, cSt", "6.8")],
    "a heading": ["Viscosity, ASTM D445", ("  cSt @ 40º C", "46"), ("  cSt @ 100º C", "6.8")],
    "a column for each part": [
        ("Kinematic Viscosity", "@40°C", "cSt", "ASTM D445", "46"),
        ("Kinematic Viscosity", "@100°C", "cSt", "ASTM D445", "6.8"),
    ],
    "one name for two rows": [("Viscosity, mm²/s", "40 °C", "46"), ("", "100 °C", "6.8")],
    "a name between its rows": [("", "40 °C", "46"), "Viscosity, mm²/s", ("", "100 °C", "6.8"), "", "Colour"],
    "both scales": [
        ("Kinematic Viscosity @ 40°C / 104°F", "ISO 3104 / ASTM D445", "", "mm²/s", "46"),
        ("Kinematic Viscosity @ 100°C / 212°F", "ISO 3104 / ASTM D445", "", "mm²/s", "6.8"),
    ],
    "Saybolt in brackets": [
        "Viscosity",
        ("cSt @ 40°C (SUS @ 100°F)", "46 (237)"),
        ("cSt @ 100°C (SUS @ 210°F)", "6.8 (49)"),
    ],
    "Saybolt after a slash": [
        "Viscosity",
        ("cSt @ 40°C / SUS @ 100°F", "46 / 237"),
        ("cSt @ 100°C / SUS @ 210°F", "6.8 / 49"),
    ],
    "dots": [f"Kinematic Viscosity @ {at}°C, cSt (ASTM D445){'.' * 30}{value}" for at, value in BOTH],
    "units after the values": [
        ("Viscosity at 40°C (104°F)", "ASTM D445", "46.0 mm²/s"),
        ("Viscosity at 100°C", "", "6.8 mm²/s"),
    ],
    "method numbers": [("Viscosity cSt @ 40°C", "445", "46"), ("cSt @ 100°C", "", "6.8"), ("VI", "2270", "102")],
    "methods last": [("KV40", "mm2/s", "46", "DIN 51562-1"), ("KV100", "mm2/s", "6,8", "DIN EN ISO 3104")],
    "temperatures beneath": [("Viscosity, cSt", "46"), "@ 40°C", ("Viscosity, cSt", "6.8"), "@ 100°C"],
    "values above their temperatures": [("Viscosity, cSt", "46"), ("@ 40°C", "6.8"), "@ 100°C"],
    "a wrapped name": [
        ("Kinematic", "46"),
        "viscosity at 40 °C, cSt",
        ("Kinematic", "6.8"),
        "viscosity at 100 °C, cSt",
    ],
    "a range beside a typical value": [
        ("Property", "Specification", "Typical"),
        ("KV40, cSt", "41.4 - 50.6", "46"),
        ("KV100, cSt", "6.1 min", "6.8"),
    ],
    "least and most": [
        ("Property", "Min", "Typical", "Max"),
        ("KV40, cSt", "42", "46", "51"),
        ("KV100, cSt", "6", "6.8"),
    ],
    "a house method": [("Test", "Method", "Typical"), ("KV40, cSt", "PLV-12", "46"), ("KV100, cSt", "In house", "6.8")],
    "a wrapped method": [("Viscosity, D-", "46"), "445 cSt @ 40°C", ("Viscosity, D-", "6.8"), "445 cSt @ 100°C"],
    "a row for each product": [("Product", "KV40, cSt", "KV100, cSt", "VI"), ("Plover", "46", "6.8", "102")],
    "dashes": [("Viscosity - 40°C, cSt", "46"), ("Viscosity - 100°C, cSt", "6.8")],
    "a tolerance": [("KV40, cSt", "46 ± 10 %"), ("KV100, cSt", "6,8±0,3")],
    "a method with a space": [("KV40, cSt", "DIN 51 562-1", "46"), ("KV100, cSt", "DIN 51 562", "6.8")],
    "a blank label": [("Viscosity", "cSt @ 40°C", "46"), ("", "cSt @ 100°C", "6.8"), ("VI", "", "102")],
    "a wrapped second scale": [("KV @ 40°C /", "cSt", "46"), "104°F", ("KV @ 100°C /", "cSt", "6.8"), "212°F"],
    "two languages": [(f"Viskosität bei {at}°C / Viscosity at {at}°C", "mm²/s", str(value)) for at, value in BOTH],
    "French limits": [
        ("Caractéristique", "Mini", "Maxi", "Typique"),
        ("KV40, cSt", "42", "51", "46"),
        ("KV100, cSt", "6", "7", "6,8"),
    ],
    "a standard's limits": [
        ("Property", "DIN 51524-2", "Plover"),
        ("KV40, cSt", "41.4 - 50", "46"),
        ("KV100, cSt", "6.1", "6.8"),
    ],
    "an emulsion": [
        ("KV40, cSt", "46"),
        ("KV100, cSt", "6.8"),
        "Emulsion, 5 %",
        ("pH", "9"),
        ("KV at 20 °C, cSt", "1.1"),
    ],
    "limits with no heading": [("KV40, cSt", "41 min", "46"), ("KV100, cSt", "6.1-7.9", "6.8")],
    "no unit": [("Viscosity @ 40°C", "46"), ("Viscosity @ 100°C", "6.8")],
    "prose on both sides": [
        ("Keeps pumps clean", "KV40, cSt", "46", "Meets 4 standards"),
        ("Lasts 5000 hours", "KV100, cSt", "6.8", "Pack of 12"),
    ],
    "other tests": [
        ("KV40, cSt", "46"),
        ("KV100, cSt", "6.8"),
        ("CCS viscosity at -25 °C, cP", "6100"),
        ("Brookfield viscosity at -40 °C, cP", "18000"),
        ("HTHS viscosity at 150 °C, mPa·s", "2.9"),
        ("Viscosity after shear at 100 °C, cSt", "6.1"),
        "Shear stability",
        ("cSt at 100 °C", "6.0"),
    ],
    "German": [("Kinematische Viskosität bei 40 °C", "mm²/s", "46"), ("bei 100 °C", "mm²/s", "6,8")],
    "French": [("Viscosité à 40 °C", "ISO 3104", "mm²/s", "46"), ("Viscosité à 100 °C", "ISO 3104", "mm²/s", "6,8")],
    "Spanish": [("Viscosidad cinemática a 40 °C, cSt", "46"), ("Viscosidad cinemática a 100 °C, cSt", "6,8")],
    "a degree sign that is a zero": [("Viscosity at 400C, cSt", "46"), ("Viscosity at 1000C, cSt", "6.8")],
}


@pytest.mark.parametrize("kind", LISTS)
def test_ways_to_list_one_product(kind):
    table = read_samples(data_sheet(*LISTS[kind]))
    assert readings(table) == [BOTH]
    assert "viscosity_cp" not in table


SECTIONS_9 = [
    [("Viscosity", "46 cSt"), ("Viscosity temperature", "104 °F (40 °C)"), ("VOC", "780 g/L"), "KV100: 6.8 cSt"],
    ["Kinematic viscosity", ("Value", "46", "mm²/s"), ("Reference temperature", "40", "°C"), "KV100: 6.8 cSt"],
    ["Viscosity: 46 cSt @ 40°C; 6.8 cSt @", "100°C"],
    [("Viscosity", "Kinematic: 46 mm2/s (46 cSt) at 40°C"), ("", "Kinematic: 6.8 mm2/s (6.8 cSt) at 100°C")],
    ["Viscosity: 46 cSt (46 mm2/sec) at 40 °C | 6.8 cSt (6.8 mm2/sec) at 100°C [ASTM D 445]"],
    ["Viscosity: 6.8 cSt @ 100°C; 46 cSt @ 40°C"],
    [("Viscosity", ": Kinematic (40°C (104°F)): 0.46 cm2/s (46 cSt)"), ("", "Kinematic (100°C): 6.8 mm2/s")],
    [("Viscosity:", "46 mm2/s ( 104 °F (40 °C) ) 6.8 mm2/s (100 °C (212 °F) )")],
    [
        "Viscosity",
        ("Viscosity, dynamic", ": Data not available"),
        ("Viscosity, kinematic", ": 46 mm2/s (40.0 °C / 104.0 °F)"),
        ("", "Method: ASTM D445"),
        "",
        ("", "6.8 mm2/s (100 °C / 212 °F)"),
        ("Explosive properties", ": None"),
    ],
    [("Viscosity, kinematic", "46 mm2/s", "@ 40 °C", "ISO 3104"), ("", "6.8 mm2/s", "@ 100 °C", "ISO 3104")],
    [("Flash Point: 220 °C", "Viscosity @ 40°C: ca. 46 cSt"), ("Odour: mild", "Viscosity @ 100°C: ca. 6.8 cSt")],
    [("Viscosity", "@ 40 °C = 46 cSt; @ 100 °C = 6.8 cSt")],
    [("Viskosität", "Kinematisch: 46 mm2/s bei 40°C"), ("", "Kinematisch: 6,8 mm2/s bei 100°C")],
    [("Ιξώδες", "Κινηματική: 46 mm2/s @ 40°C"), ("", "Κινηματική: 6.8 mm2/s @ 100°C")],
]


@pytest.mark.parametrize("rows", SECTIONS_9)
def test_only_section_9_of_a_safety_sheet_is_read(rows):
    table = read_samples(safety_sheet(*rows))
    assert readings(table) == [[(at, pytest.approx(value)) for at, value in BOTH]]
    assert table[["sample", "pour_point_c"]].iloc[0].tolist() == ["Plover 46", -27]
    assert table["sg"].iloc[0] == pytest.approx(0.875, abs=0.001)
    assert "notes" not in table


def test_each_value_names_its_page():
    cells = read_cells(safety_sheet(*SECTIONS_9[0]))
    assert set(cells["cell"]) == {"page 2"}


@pytest.mark.parametrize(
    ("label", "written"),
    [
        ("Pour Point, °F (°C)", "-25 (-32)"),
        ("Pour point °C/°F", "-32/-25"),
        ("Pour point, °C", "-32/-25.6"),
        ("Pour point", "-25°F (-32°C)"),
        ("Pour point, °C, max", "- 32"),
        ("Point d'écoulement, °C", "−32"),
        ("Stockpunkt", "-32 °C"),
        ("Pour point, °F", "-25.6"),
    ],
)
def test_ways_to_write_a_pour_point(label, written):
    table = read_samples(data_sheet(*LISTS["plain"], (label, written)))
    assert table["pour_point_c"].tolist() == pytest.approx([-32, -32], abs=0.4)


@pytest.mark.parametrize(
    "row",
    [
        ("Pour point, °C/°F", "-10/0"),
        ("Density at 15 °C, kg/m³", "0.860"),
        ("Viscosity at 60 °C, cSt", "20/22"),
        ("Viscosity at 60 °C, cSt", "-20"),
    ],
)
def test_a_bad_line_costs_only_itself(row):
    table = read_samples(data_sheet(*LISTS["plain"], row))
    assert readings(table) == [BOTH]
    assert table.filter(["sg", "pour_point_c"]).isna().all(axis=None)
    assert any("Left out" in remark for remark in table.attrs["report"])


def test_a_line_with_a_blank_label_does_not_join_the_next_property():
    table = read_samples(data_sheet(*LISTS["a blank label"][:2], ("Pour point", "°C", "-30")))
    assert table["pour_point_c"].tolist() == [-30, -30]


def test_the_next_columns_heading_is_no_test_temperature():
    rows = [("Viscosity 40 °C", "Density", "Flash point"), ("46 mm²/s", "0.845 g/cm³", "180 °C")]
    assert read_samples(data_sheet(*rows))["sg"].tolist() == pytest.approx([0.845], abs=0.001)


def test_grades_side_by_side_are_named_by_their_numbers():
    rows = [
        ("ISO grade", "Method", "32", "46", "68"),
        ("Product code", "", "501", "502", "503"),
        ("Density, lb/gal", "4052", "7.2", "7.25", "7.3"),
        ("Viscosity at 40 °C, cSt", "445", "31.5", "45.1", "67"),
        ("Viscosity at 100 °C, cSt", "445", "5.4", "—", "8.6"),
    ]
    table = read_samples(data_sheet(*rows))
    assert table["sample"].unique().tolist() == ["Plover 32", "Plover 46", "Plover 68"]
    assert readings(table) == [[(40, 31.5), (100, 5.4)], [(40, 45.1)], [(40, 67), (100, 8.6)]]
    assert table["sg"].unique() == pytest.approx([0.8635, 0.8695, 0.8755], abs=0.001)


def test_a_ruled_cell_may_hold_several_lines():
    rows = [
        ["SAE grade", "10W-30", "15W-40"],
        ["Viscosity, kinematic\ncSt at 40°C\ncSt at 100°C", "70\n10.5", "110\n14.6"],
        ["Viscosity index", "137", UP],
    ]
    table = read_samples(pdfs.with_reportlab([Page(tables=[Table(rows, [160, 70, 70])])]))
    assert readings(table) == [[(40, 70), (100, 10.5)], [(40, 110), (100, 14.6)]]


def test_a_narrow_ruled_column_may_break_a_range_or_a_temperature():
    rows = [
        ["Typical", "Method", "ISO 32", "ISO 46"],
        ["Kinematic viscosity at 40\n°C, cSt", "ASTM\nD445", "30.00 –\n34.00", "44 – 48"],
        ["Kinematic viscosity at\n100 °C, cSt", "ASTM\nD445", "5.400", "6.800"],
    ]
    table = read_samples(pdfs.with_reportlab([Page(tables=[Table(rows, [92, 28, 30, 30])])]))
    assert readings(table) == [[(40, 32), (100, 5.4)], BOTH]


def test_a_page_may_be_printed_sideways():
    canvas = Canvas(buffer := io.BytesIO(), (600, 800))
    canvas.rotate(90)
    cold_line(canvas, -100)
    canvas.save()
    assert readings(read_samples(buffer.getvalue())) == [[(0, 580)]]


def test_a_heading_of_an_earlier_table_costs_no_grade():
    earlier = [("Wear", "", "Requirement"), *[""] * 4]
    rows = [("SAE grade", "20", "30"), ("KV40, cSt", "46", "100"), ("KV100, cSt", "6.8", "11")]
    assert readings(read_samples(data_sheet(*earlier, *rows))) == [BOTH, [(40, 100), (100, 11)]]


def test_a_catalogue_has_a_product_on_each_page():
    first = product_page(("KV40, cSt", "32"), ("Pour point, °C", "-30"), name="Plover")
    second = product_page(("KV100, cSt", "6.8"), ("KV40, cSt", "46"), name="Knot")
    third = product_page(("Pour point, °C", "-9"), ("KV100, cSt", "30"), name="Ruff")
    table = read_samples(pdfs.with_reportlab([first, second, third]))
    assert table["sample"].unique().tolist() == ["Plover", "Knot", "Ruff"]
    assert readings(table) == [[(40, 32)], BOTH, [(100, 30)]]


def test_a_table_may_run_on_to_the_next_page():
    first = product_page(
        ("ISO grade", "32", "46"), ("Density at 15 °C, kg/m3", "870", "875"), ("KV40, cSt", "32", "46")
    )
    second = Page().write(40, [("KV100, cSt", "5.4", "6.8")], COLUMNS)
    assert readings(read_samples(pdfs.with_reportlab([first, second]))) == [[(40, 32), (100, 5.4)], BOTH]


def test_a_range_gives_its_middle_and_an_interval_that_covers_it():
    for rows in ([("KV40, cSt", "41.4 – 50.6")], [("Property", "Min", "Max"), ("KV40, cSt", "41.4", "50.6")]):
        result = estimate(read_samples(data_sheet(*rows, ("Pour point, °C", "-9"))), 40).iloc[0]
        assert result["viscosity_cst"] == pytest.approx(46)
        assert result["low_cst"] <= 41.5
        assert result["high_cst"] >= 50.5


@pytest.mark.parametrize(
    "rows",
    [
        [("Viscosity", "Kinematic (room temperature): 34 mm2/s")],
        [("Viscosity", "> 20.5 mm2/s at 40 °C")],
        [("Viskosität", "größer als 20,5 mm2/s bei 40 °C")],
        ["Viscosity: 41.4 mm2/s @ 40°C (104°F) (Minimum)"],
        [("Viscosity", "28.8 mm2/s @ 40°C (104°F) Minimum")],
        [("Viscosity", "46 cSt at 40 °C (base oil)")],
    ],
)
def test_an_estimate_from_gravity_says_that_a_viscosity_was_not_read(rows):
    table = read_samples(safety_sheet(*rows))
    assert readings(table) == [[]]
    assert table["unread_viscosity"].str.contains("page 2").all()


def test_an_estimate_from_a_products_gravity_says_that_it_is_treated_as_a_crude():
    result = estimate(read_samples(safety_sheet(("Viscosity", "Not determined"))), 40)
    assert "treats the product as a crude" in str(result["notes"].iloc[0])


@pytest.mark.parametrize(
    "rows",
    [
        [("Base oil viscosity at 40 °C, cSt", "220")],
        [("Viscosity at 40 °C, cSt", "220")],
        ["Base oil viscosity", ("cSt at 40 °C", "220")],
        ["Base oil", ("Viscosity at 40 °C, cSt", "220")],
        [("Base oil", "Viscosity at 40 °C, cSt", "", "220")],
    ],
)
def test_a_grease_does_not_get_the_viscosity_of_its_base_oil(rows):
    with pytest.raises(InputError, match=r"Page 1: .*40 °C.* \| 220") as refusal:
        read_samples(data_sheet(("NLGI grade", "2"), *rows, ("Viscosity index", "95")), on_error="skip")
    assert any("220" in line for line in refusal.value.useful_lines)


def test_whatever_the_table_no_value_goes_to_another_grade_or_temperature():
    rng = random.Random(3)
    for _ in range(25):
        count, step, has_methods = rng.randint(1, 5), rng.choice([45, 70]), rng.random() < 0.5
        oils = [{40: rng.randint(300, 4000) / 10, 100: rng.randint(40, 290) / 10} for _ in range(count)]
        for oil in oils[1:]:
            oil.pop(rng.choice([100, None]), None)
        labels = rng.choice([["Viscosity at {} °C, cSt"], ["KV{}, mm²/s"], ["cSt @ {}°C", "Viscosity"]])
        rows = [("Grade", "", *(f"{10 * n}W" for n in range(1, count + 1))), *labels[1:]]
        for at in rng.sample([40, 100], 2):
            rows.append((labels[0].format(at), "445" * has_methods, *(str(oil.get(at, "")) for oil in oils)))
        columns = (30, 180, *(240 + step * n for n in range(count)))
        assert readings(read_samples(data_sheet(*rows, columns=columns))) == [sorted(oil.items()) for oil in oils]


def drawn(more, **settings):
    """A sheet with two sound lines, and whatever `more` draws on it."""
    canvas = Canvas(buffer := io.BytesIO(), (600, 800), **settings)
    for height, (label, value) in zip((700, 680), LISTS["plain"], strict=True):
        canvas.drawString(50, height, label)
        canvas.drawString(300, height, value)
    more(canvas)
    canvas.save()
    return buffer.getvalue()


def cold_line(canvas, height=660, label="Viscosity at 0 °C, cSt"):
    canvas.drawString(50, height, label)
    canvas.drawString(300, height, "580")


def in_white(canvas):
    canvas.setFillGray(1)
    cold_line(canvas)


def painted_over(canvas):
    cold_line(canvas)
    canvas.setFillGray(1)
    canvas.rect(40, 650, 400, 24, stroke=0, fill=1)


def cropped(canvas):
    canvas.setCropBox((20, 670, 500, 760))
    cold_line(canvas, 655)


@pytest.mark.parametrize("more", [in_white, painted_over, cropped])
def test_text_that_cannot_be_seen_is_not_read(more):
    assert readings(read_samples(drawn(more))) == [BOTH]


def test_white_text_on_a_dark_band_is_read():
    def more(canvas):
        canvas.rect(40, 650, 400, 24, stroke=0, fill=1)
        in_white(canvas)

    assert readings(read_samples(drawn(more))) == [[(0, 580), *BOTH]]


def test_a_number_beside_an_unknown_character_is_not_used():
    def more(canvas):
        cold_line(canvas, label="Viscosity at ~20 °C, cSt")

    # The font has no letter for code 1, so the file no longer says what stands before the 20.
    table = read_samples(drawn(more, pageCompression=0).replace(b"~20", b"\x0120"))
    assert readings(table) == [BOTH]
    assert any("may be a minus sign" in remark for remark in table.attrs["report"])


def test_a_scan_is_known_although_it_is_drawn_inside_a_form():
    canvas = Canvas(buffer := io.BytesIO(), (600, 800))
    canvas.beginForm("scan")
    canvas.drawImage(ImageReader(pdfs.picture()), 0, 0, 600, 800)
    text = canvas.beginText(50, 700)
    text.setTextRenderMode(3)
    text.textLine("Viscosity at 40 °C: 46 cSt")
    canvas.drawText(text)
    canvas.endForm()
    canvas.doForm("scan")
    canvas.save()
    with pytest.raises(InputError, match="probably a scan"):
        read_samples(buffer.getvalue())


@pytest.mark.parametrize(
    "more",
    [
        lambda canvas: canvas.acroForm.textfield(value="580", x=300, y=650),
        lambda canvas: canvas.freeTextAnnotation("580", "/Helv 10 Tf", Rect=(300, 650, 400, 670)),
    ],
)
def test_what_is_typed_into_a_form_is_pointed_out(more):
    table = read_samples(drawn(more))
    assert any("form fields or comments, such as '580'" in remark for remark in table.attrs["report"])


def test_a_page_with_too_much_text_is_refused():
    def more(canvas):
        for line in range(600):
            canvas.drawString(0, 20 * line, f"viscosity {line} " * 20)

    with pytest.raises(InputError, match="100,000 characters on a page"):
        read_samples(drawn(more))


def test_redrawn_real_sheets_give_their_stated_values(reference_data):
    folder = reference_data / "data-sheets" / "twins"
    for name, truth in json.loads((folder / "truth.json").read_text(encoding="utf-8")).items():
        table = read_samples(folder / name)
        assert table["sample"].nunique() == truth["oils"], name
        found = [pair for oil in readings(table) for pair in oil] if "viscosity_cst" in table else []
        for at, *values in truth.get("cst", []) + truth.get("ranges_cst", []):
            assert (at, pytest.approx(sum(values) / len(values))) in found, name
        pour_points = set(table["pour_point_c"].dropna()) if "pour_point_c" in table else set()
        assert pour_points == set(truth.get("pour_c", [])), name
