"""PDFs are read right, or refused. Every expected value is one that the test put on the page."""

import random
import subprocess
import sys

import pdfs
import pytest
from pdfs import LEFT, UP, Page, Table, written

from viscnb import InputError, read_samples
from viscnb.reader.formats.pdf import opening
from viscnb.reader.read import read_file

pytestmark = pytest.mark.filterwarnings("ignore::viscnb.SheetWarning")
each_writer = pytest.mark.parametrize("write", pdfs.WRITERS)
COLUMNS = (30, 200, 280, 360, 440)
GRAVITY = ("API gravity", "31.2")


def readings(table):
    """Each oil's viscosities, by temperature to the nearest degree."""
    found = {name: [] for name in table["sample"]}
    for row in table.dropna(subset="viscosity_cst").itertuples():
        found[row.sample].append((round(row.temperature_c), row.viscosity_cst))
    return {name: sorted(pairs) for name, pairs in found.items()}


def per_oil(table, column):
    return table.groupby("sample", sort=False)[column].first().fillna(-999).tolist()


def unruled(*rows, title="Sample: Tern", columns=COLUMNS):
    return Page().write(50, [title]).write(80, rows, columns)


def ruled(*rows, title="Sample: Tern"):
    return Page(tables=[Table([list(row) for row in rows], [160, *[70] * (len(rows[0]) - 1)])]).write(50, [title])


@each_writer
def test_a_ruled_assay_is_read_whole(write):
    assert len(pdfs.ruled_assay()) == 21
    samples = read_file(written(write, pdfs.ruled_assay))
    table, oils = samples.table, [pdfs.CRUDE, *pdfs.CUTS]
    assert list(readings(table).values()) == [sorted(oil[5].items()) for oil in oils]
    assert per_oil(table, "sg") == pytest.approx([oil[3] / 0.999 for oil in oils], abs=0.0006)
    assert per_oil(table, "pour_point_c") == [-999 if oil[4] is None else oil[4] for oil in oils]
    assert per_oil(table, "tb_c") == [-999, 50.5, 82.5, 125, 200, 275, 335, 410, 500, -999, -999]
    crude = table.iloc[0]
    assert crude[["sample", "wax_pct", "asphaltenes_pct"]].tolist() == ["Heron Blend", 4.6, 2.35]
    assert crude["yield_300c_pct"] == pytest.approx(pdfs.distilled_pct(300))
    assert table.attrs["format"] == "pdf"
    assert len(table.attrs["report"]) == 2  # the layout, and where the yield is from
    page_of = samples.cells().set_index("written")["cell"].str.partition("!")[0]
    assert page_of[["99.93", "1.82", "441.29", "41.00"]].tolist() == ["page 6", "page 8", "page 11", "page 14"]


@each_writer
def test_a_table_runs_on_to_a_page_without_its_header(write):
    samples = read_file(write(pdfs.ruled_assay()[3:5]))
    rounded = [[(at, round(value, 1)) for at, value in oil[5].items()] for oil in [pdfs.CRUDE, *pdfs.CUTS]]
    assert list(readings(samples.table).values()) == rounded
    page_of = samples.cells().set_index("written")["cell"].str.partition("!")[0]
    assert page_of[["99.9", "38.3"]].tolist() == ["page 1", "page 2"]


@pytest.mark.parametrize(
    ("write", "degree"), list(zip(pdfs.WRITERS * 3, ["°", "o", "0", "{o}", "{0}", " 0"], strict=True))
)
def test_an_unruled_assay_is_read_however_its_degrees_come_out(write, degree):
    table = read_samples(write(pdfs.unruled_assay(degree)))
    assert readings(table) == {
        "Dunlin": [(21, 12.35), (38, 6.84)],
        "Dunlin: Kerosene 150–235 °C": [(21, 1.61), (38, 1.24)],
        "Dunlin: Gas oil 235–350 °C": [(38, 3.52), (50, 2.81)],
        "Dunlin: Atmospheric residue above 350 °C": [(60, 74.2), (99, 17.9)],
    }
    assert per_oil(table, "pour_point_c") == [-20, -51, -6, 39]
    assert per_oil(table, "sg") == pytest.approx([0.8417, 0.7897, 0.8311, 0.9181], abs=0.0002)


@each_writer
def test_a_data_sheet_has_an_oil_per_grade(write):
    table = read_samples(written(write, pdfs.data_sheet))
    assert readings(table) == {
        "Plover 32": [(40, 32.1), (100, 5.4)],
        "Plover 46": [(40, 45.8)],
        "Plover 68": [(40, 68.4), (100, 8.7)],
    }
    assert per_oil(table, "pour_point_c") == [-30, -27, -24]


def on_graph_paper():
    across, down = [(20, y, 820, y) for y in range(20, 580, 4)], [(x, 20, x, 580) for x in range(20, 820, 4)]
    return Page(lines=across + down)


def overprinted(page):
    page.texts += [(x + 0.3, y, text) for x, y, text in page.texts]
    return page


def shaded_as_by_word():
    page = unruled(("Viscosity, cSt", "12.5"), "at 20 °C", ("Viscosity, cSt", "6.8"), "at 40 °C")
    page.lines += [(20, y, 260, y) for y in (71, 97, 123)] + [(x, 71, x, 123) for x in (20, 190, 260)]
    for top in (71, 97):
        page.shading += [(20, top, 170, 26), (25, top, 160, 13), (25, top + 13, 160, 13)]
    return page


def framed(page):
    page.lines += [(20, y, 600, y) for y in (35, 60, 300)] + [(x, 35, x, 300) for x in (20, 600)] + [(300, 35, 300, 60)]
    return page


BOTH = [("Viscosity at 20 °C, cSt", "12.5"), ("Viscosity at 40 °C, cSt", "6.8")]
ONE_OIL = {
    "ruled": [ruled(*BOTH)],
    "bold by printing twice": [overprinted(unruled(*BOTH))],
    "in a frame": [framed(unruled(GRAVITY, *BOTH))],
    "shaded": [shaded_as_by_word()],
    "no degree signs": [ruled(("Viscosity @ 20C, cSt", "12.5"), ("KV @ 40C, cSt", "6.8"), ("Recovered @ 250C", "9"))],
    "a wrapped label": [unruled(("Cetane", "48"), "Index", *BOTH)],
    "single spaces": [unruled(*(f"{label} {value} ASTM D445" for label, value in BOTH))],
    "no rule between results": [ruled(("Test", "Result"), ["\n".join(cells) for cells in zip(*BOTH, strict=True)])],
    "one label over two rows": [ruled(("Viscosity, cSt @ 20 °C\n@ 40 °C", "12.5"), (UP, "6.8"))],
    "a merged label": [ruled(("Kinematic\nviscosity", "20 °C", "cSt", "12.5"), (UP, "40 °C", UP, "6.8"))],
    "a heading of its own": [unruled(GRAVITY, "Viscosity, cSt:", ("@ 20 °C", "12.5"), ("@ 40 °C", "6.8"))],
    "a unit given once": [unruled(("Viscosity @ 20 °C, cSt", "12.5"), ("@ 40 °C", "6.8"))],
    "after another test": [unruled(("Pour point, °C", "3"), ("@ 20 °C, cSt", "12.5"), ("@ 40 °C, cSt", "6.8"))],
    "numbered tests": [ruled(("1", "Viscosity, cSt @ 20 °C", "12.5"), ("2", "@ 40 °C", "6.8"))],
    "method numbers": [unruled(*((label, "445", value) for label, value in BOTH))],
    "limits first": [unruled(("Test", "Max", "Result"), *((label, "99", value) for label, value in BOTH))],
    "a sparse limit": [unruled(("Test", "Max", "Typical"), ("KV50, cSt", "380"), *((a, "", b) for a, b in BOTH))],
    "two pages": [ruled(GRAVITY, BOTH[0]), unruled(("Flash point, °C", "61"), BOTH[1], title="Further tests")],
    "readings in a table": [unruled(("Temperature (°C)", "Viscosity (cSt)"), ("20", "12.5"), ("40", "6.8"))],
    "a row per oil": [unruled(("Oil", "KV20 (cSt)", "KV40 (cSt)"), ("Tern", "12.5", "6.8"), title="Results")],
    "a title in the table": [ruled(("Report 17\nSample: Tern", LEFT), *BOTH, title="")],
    "a title in the corner": [ruled(("Sample: Tern\nMarch 3, 2021", "Result"), *BOTH, title="")],
    "after an index": [unruled(("Viscosity at 50 °C, cSt", "2"), ("API gravity", "3"), title="Contents"), ruled(*BOTH)],
    "before graph paper": [ruled(*BOTH), on_graph_paper()],
    "before a chart": [ruled(*BOTH), pdfs.chart("Curve", "Viscosity at 50 °C (cSt)")],
}  # fmt: skip


@each_writer
@pytest.mark.parametrize("kind", ONE_OIL)
def test_ways_to_set_out_one_oil(write, kind):
    assert readings(read_samples(write(ONE_OIL[kind]))) == {"Tern": [(20, 12.5), (40, 6.8)]}


@pytest.mark.parametrize(
    ("document", "why"),
    [
        ([unruled(*((label, "71", value) for label, value in BOTH))], "no heading says which is the result"),
        ([ruled(*BOTH), ruled(*((label, "81") for label, _ in BOTH))], "No name or temperature tells them apart"),
        ([ruled(("Test", "Tern", "Tern", "Gull"), (*BOTH[0], "19", "7")), ruled(GRAVITY, BOTH[1])], "State one"),
        (
            [unruled(("Test", "A", "B"), ("API gravity", "30", "9"), (BOTH[0][0], "0" * 22 + "1"))],
            "cannot be told apart",
        ),
        (
            [ruled(("Test", "Crude", "370+ °C"), ("API", n, "12"), ("KV50, cSt", n, n)) for n in ("31", "24")],
            "several assays",
        ),
        ([unruled((*GRAVITY, "32"), (*BOTH[0], "13"), title="Cut 150-250 °C")], "no results that can be given"),
        ([Page(is_picture=True)], "probably a scan"),
        ([Page(is_picture=True).write(80, BOTH, COLUMNS)], "probably a scan"),
        ([Page().write(80, ["The viscosity at 40 °C is 12 cSt."])], "no table that viscnb can read"),
    ],
)
@each_writer
def test_what_is_not_sure_is_refused(write, document, why):
    with pytest.raises(InputError, match=why):
        read_samples(write(document))


@pytest.mark.parametrize(
    ("title", "why"),
    [
        ("Kerosene", "no title says"),
        ("Sample 3", "no title says"),
        ("Crude oil analysis", "may be another oil's"),
    ],
)
def test_a_page_that_may_be_a_cuts_is_never_the_crudes(title, why):
    doubtful = unruled(("Viscosity at 70 °F, cSt", "1.9"), ("Viscosity at 50 °C, cSt", "1.1"), title=title)
    table = read_samples(pdfs.with_fpdf([*pdfs.unruled_assay(), doubtful]))
    assert readings(table)["Dunlin"] == [(21, 12.35), (38, 6.84)]
    assert any("page 6" in remark and why in remark for remark in table.attrs["report"])


CRUDE_PAGE = ruled(GRAVITY, *BOTH)
HOT = [("Pour point, °C", "27"), ("Viscosity at 100 °C, cSt", "44.3")]


@pytest.mark.parametrize("title", ["550 + Res.", "370 - 550", "370+", "1022+", "C5 - 65", "Long Residue 370+"])
def test_a_page_under_a_range_with_no_unit_is_a_cuts(title):
    table = read_samples(pdfs.with_reportlab([CRUDE_PAGE, ruled(*HOT, title=title)]))
    assert readings(table) == {"Tern": [(20, 12.5), (40, 6.8)], f"Tern: {title}": [(100, 44.3)]}
    assert f"No boiling point for cut {title!r}: the range has no °C or °F." in table.attrs["report"]


@pytest.mark.parametrize("rows", [HOT, [("Temperature (°C)", "Viscosity (cSt)"), ("100", "44.3"), ("135", "15")]])
@pytest.mark.parametrize("title", ["Asphalt", "LSWR properties", "Fuel oil"])
def test_pages_under_a_title_that_is_not_understood_are_left_out(title, rows):
    doubtful = [ruled(*rows, title=title).write(25, ["Sample: Tern"]), unruled(("KV150, cSt", "9"), title="")]
    table = read_samples(pdfs.with_reportlab([CRUDE_PAGE, *doubtful, ruled(*HOT, title="Sample: Gull")]))
    assert readings(table) == {"Tern": [(20, 12.5), (40, 6.8)], "Gull": [(100, 44.3)]}
    assert sum(f"under {title!r}" in remark for remark in table.attrs["report"]) == 2


def test_a_title_that_stands_over_two_pages_is_no_running_header():
    pages = [CRUDE_PAGE, *(ruled(*rows, title="Asphalt") for rows in (HOT, [("Wax, %", "2"), ("KV135, cSt", "15")]))]
    assert readings(read_samples(pdfs.with_reportlab(pages))) == {"Tern": [(20, 12.5), (40, 6.8)]}


def test_a_product_with_tests_on_its_residue_is_not_called_a_crude():
    table = read_samples(pdfs.with_reportlab([unruled(GRAVITY, *BOTH, "Tests on residue", *HOT)]))
    assert readings(table) == {"Tern": [(20, 12.5), (40, 6.8)]}
    assert "crude" not in list(table.get("kind", []))


def overview(top, second):
    header = [("Test", "Unit", "Whole Crude", *top), (UP, UP, UP, *second)]
    return ruled(*header, ("API gravity", "", "31", "22", "16", "7"), ("KV100", "cSt", "2.5", "9.1", "44", "2150"))


RANGES = ["370 - 550", "370 + Res.", "550 + Res."]
HEADERS = {
    "cut range": (["Cut Range (°C)", LEFT, LEFT], RANGES, 460),
    "boiling range": (["Boiling Range °F", LEFT, LEFT], ["698 - 1022", "698 + Res.", "1022 + Res."], 460),
    "any heading with a unit": (["Still head, °C", LEFT, LEFT], RANGES, 460),
    "a unit after each": (["Cut Range (°C)", LEFT, LEFT], [f"{text} °C" for text in RANGES], 460),
    "a unit after one": (["Fractions", LEFT, LEFT], ["370 - 550 °C", *RANGES[1:]], 460),
    "units beneath": (RANGES, ["°C"] * 3, 460),
    "results": (["Results", LEFT, LEFT], RANGES, None),
    "any heading": (["Heavy ends", LEFT, LEFT], RANGES, None),
    "starts over ends": (["370", "370", "550"], ["550", "+ Res.", "+ Res."], None),
}


@pytest.mark.parametrize("kind", HEADERS)
def test_each_column_of_an_assay_is_an_oil_of_its_own(kind):
    *header, middle_c = HEADERS[kind]
    table = read_samples(pdfs.with_reportlab([overview(*header)]))
    assert list(readings(table).values()) == [[(100, value)] for value in (2.5, 9.1, 44, 2150)]
    if middle_c:
        assert per_oil(table, "tb_c") == pytest.approx([-999, middle_c, -999, -999])
    elif header[1] == RANGES:
        assert any("no °C or °F" in remark for remark in table.attrs["report"])


@pytest.mark.parametrize("title", ["Fraction 370 + Res. °C", "370 + Res.", "698+"])
def test_a_cuts_own_page_joins_its_column(title):
    columns = overview(["VGO", "Long residue", "Short residue"], [f"{text} °C" for text in RANGES])
    table = read_samples(pdfs.with_reportlab([columns, ruled(("KV50, cSt", "612"), HOT[1], title=title)]))
    assert list(readings(table).values())[1:] == [[(100, 9.1)], [(50, 612), (100, 44.3)], [(100, 2150)]]


def test_the_whole_crude_may_be_merged_over_the_rows_of_the_ranges():
    ranges = [("Initial BP, °C", "Whole Crude", "150", "250"), ("Final BP, °C", UP, "250", "370")]
    table = read_samples(pdfs.with_fpdf([ruled(*ranges, (*GRAVITY, "43", "33"), (*BOTH[0], "1.9", "7"))]))
    assert readings(table) == {"Tern": [(20, 12.5)], "Tern: 150–250 °C": [(20, 1.9)], "Tern: 250–370 °C": [(20, 7)]}


def test_columns_that_left_their_labels_on_the_page_before_are_named():
    rest = ruled(("Gas oil", "Residue"), ("250-370 °C", "370+ °C"), ("33", "16"), ("1.5", "44"), title="")
    table = read_samples(pdfs.with_fpdf([overview(RANGES, ["°C"] * 3), rest]))
    assert any("page 2!A1: its numbers have no labels" in remark for remark in table.attrs["report"])


@each_writer
@pytest.mark.parametrize(("label", "at"), [("Viscosity, cSt at -\n20°C", -20), ("Viscosity, cSt -\n20°C", 20)])
def test_a_minus_sign_at_the_end_of_a_line(write, label, at):
    assert readings(read_samples(write([ruled(GRAVITY, (label, "4.12"))]))) == {"Tern": [(at, 4.12)]}


def test_a_header_that_stands_over_every_page_does_not_name_the_crude():
    cut = unruled(*BOTH, title="Gas oil 250-370 °C")
    document = [unruled(GRAVITY, title="General"), cut, unruled(("KV100, cSt", "2.1"), title="")]
    for number, page in enumerate(document):
        page.write(25, [f"Crude oil analysis, sheet {number}"])
    assert list(readings(read_samples(pdfs.with_reportlab(document))).values()) == [[], [(20, 12.5), (40, 6.8)]]


def test_a_cut_is_not_taken_for_the_crude_that_the_cover_names():
    cover, crude, kerosene, *_ = pdfs.unruled_assay()
    assert list(readings(read_samples(pdfs.with_reportlab([cover, kerosene])))) == ["Dunlin: Kerosene 150–235 °C"]
    residue = unruled(("KV100, cSt", "88"), title="Residue")
    assert readings(read_samples(pdfs.with_reportlab([cover, crude, residue]))) == {"Dunlin": [(21, 12.35), (38, 6.84)]}


def test_a_page_without_a_clear_title_is_known_by_what_it_repeats():
    rows = [("Viscosity at 70 °F, cSt", "1.612"), ("Viscosity at 100 °F, cSt", "1.2"), ("50 % recovered, °C", "188")]
    table = read_samples(pdfs.with_fpdf([*pdfs.unruled_assay(), unruled(*rows, title="Further tests")]))
    assert readings(table)["Dunlin: Kerosene 150–235 °C"] == [(21, 1.612), (38, 1.24)]
    assert per_oil(table, "tb_c") == [-999, 188, 292.5, -999]


def test_two_cuts_on_one_page_and_a_cuts_own_distillation():
    page = unruled(*BOTH, "Gas oil 250-370 °C", (BOTH[0][0], "14"), (BOTH[1][0], "9"), title="Cut 150-250 °C")
    curve = [["Temperature, °C", "Recovered, % vol"], ["260", "10"], ["300", "50"], ["350", "90"]]
    page.tables.append(Table(curve, [90, 90], top=200))
    table = read_samples(pdfs.with_fpdf([unruled(GRAVITY, ("Wax, %", "3")), page]))
    assert list(readings(table).values()) == [[], [(20, 12.5), (40, 6.8)], [(20, 14), (40, 9)]]
    assert "yield_300c_pct" not in table


def test_a_repeat_that_disagrees_is_named():
    header = ("Property", "Whole crude", "150-250 °C")
    tables = [ruled(header, (*GRAVITY, "45"), (BOTH[0][0], value, "1.8")) for value in ("12.5", "21.5")]
    table = read_samples(pdfs.with_fpdf([tables[0], Page(), tables[1]]))
    assert list(readings(table).values()) == [[(20, 12.5)], [(20, 1.8)]]
    assert any("12.5 at page 1!B3, and 21.5 at page 3!B3" in remark for remark in table.attrs["report"])


@pytest.mark.parametrize(
    "row",
    [
        ("Viscosity at 50 °C, cSt", "5.1{2}"),
        ("Viscosity at 50 °C, cSt", "5.1²"),
        ("Viscosity @ 100C, cSt", "2.2"),  # 10 °C, in a file whose degree sign is a 0
    ],
)
def test_a_doubtful_digit_costs_its_value_and_gets_a_remark(row):
    table = read_samples(pdfs.with_fpdf([unruled(("Density @ 150C, kg/m3", "850"), *BOTH, row)]))
    assert readings(table) == {"Tern": [(20, 12.5), (40, 6.8)]}
    assert any(row[0] in remark for remark in table.attrs["report"])


def test_a_merged_number_is_no_one_oils():
    rows = [("Property", "Oil A", "Oil B"), (*GRAVITY, "29"), (*BOTH[0], LEFT), (*BOTH[1], "7"), ("KV50, cSt", UP, "5")]
    rows += [("SG", "0.87", "0.88"), ("Wax, %", "3", "4"), ("Pour point, °C", "-9", "0")]
    table = read_samples(pdfs.with_reportlab([ruled(*rows)]))
    assert readings(table) == {"Oil A": [], "Oil B": [(40, 7), (50, 5)]}
    assert all(value in " ".join(table.attrs["report"]) for value in ("12.5", "6.8"))


def test_a_question_about_several_tables_can_be_answered():
    header = ("Oil", "Temperature (°C)", "Viscosity (cSt)")
    content = pdfs.with_fpdf([ruled(header, (name, "40", "7"), title=f"Tank {name}") for name in ("A", "B")])
    with pytest.raises(InputError, match="sheet='page 1, part 2'"):
        read_samples(content)
    assert readings(read_samples(content, sheet="page 2, part 2")) == {"B": [(40, 7)]}


def test_wherever_the_values_stand_none_goes_to_another_grade():
    rng, read = random.Random(0), 0
    for _ in range(40):
        step, slack = rng.choice([35, 50, 90]), rng.choice([0, 4, 12, 30])
        grades = {name: {at: rng.randint(11, 9999) / 10 for at in (20, 40, 60) if rng.random() < 0.8} for name in "ABC"}
        rows = [("Property", *(f"Oil {name}" for name in grades))]
        for at in (20, 40, 60):
            rows.append((f"Viscosity at {at} °C, cSt", *(str(values.get(at, "")) for values in grades.values())))
        page = Page()
        for line, row in enumerate(rows):
            page.write(80 + 13 * line, [row], (30, *(200 + step * n + rng.uniform(0, slack) for n in range(3))))
        try:
            found = readings(read_samples(pdfs.with_reportlab([page])))
        except InputError:
            continue
        read += 1
        assert found == {f"Oil {name}": list(values.items()) for name, values in grades.items() if values}
    assert read >= 20


@each_writer
def test_a_locked_file(write):
    with pytest.raises(InputError, match="is locked"):
        read_samples(write(pdfs.data_sheet(), password="secret"))


def test_a_scanned_page_among_others_is_named():
    table = read_samples(pdfs.with_fpdf([ruled(*BOTH), Page(is_picture=True)]))
    assert "Left out page 2: a picture, such as a scan." in table.attrs["report"]


def test_the_limits(monkeypatch):
    with pytest.raises(InputError, match="limit is 100 pages"):
        read_samples(pdfs.with_reportlab([Page()] * 101))
    monkeypatch.setattr(opening, "MAX_SECONDS", -1)
    with pytest.raises(InputError, match="takes over -1 s"):
        read_samples(written(pdfs.with_fpdf, pdfs.data_sheet))


def test_a_damaged_pdf_is_read_or_refused():
    rng, sound, refused = random.Random(0), pdfs.with_reportlab([ruled(*BOTH)]), 0
    for _ in range(30):
        start = rng.randrange(8, len(sound))
        try:
            read_samples(sound[:start] + sound[start + rng.choice([1, 50, 5000]) :])
        except InputError:
            refused += 1
    assert 0 < refused < 30


def test_other_files_do_not_load_the_library():
    code = "import sys, viscnb; viscnb.read_samples(b'sample,sg\\nA,0.9'); sys.exit('pdfminer' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
