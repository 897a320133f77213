"""Full-size assays, shifted, padded, reordered and reworded. The right values are those that were written in."""

import csv
import io

import assays
import numpy as np
import pytest

from viscnb import InputError, estimate, read_cells, read_samples

pytestmark = pytest.mark.filterwarnings("ignore::viscnb.SheetWarning")
BUILDERS = [assays.cuts_across, assays.cuts_stacked]


def readings_of(rows):
    known = rows.dropna(subset="viscosity_cst")
    assert known["temperature_c"].round(1).is_unique
    return dict(zip(known["temperature_c"].round(1), known["viscosity_cst"], strict=True))


def assert_is_the_assay(table, has_averages):
    crude, *cuts = (rows for _, rows in table.groupby("sample", sort=False))
    first = crude.iloc[0]
    assert (first["sample"], first["kind"]) == (assays.NAME, "crude")
    assert readings_of(crude) == assays.READINGS
    assert first["sg"] * 999.016 == pytest.approx(assays.DENSITY, abs=0.6)
    known = [first["pour_point_c"], first["wax_pct"], first["yield_300c_pct"]]
    assert known == pytest.approx([assays.POUR_C, assays.WAX, assays.CURVE[300]], abs=0.05)
    assert np.isnan([first["tb_c"], first.get("asphaltenes_pct", np.nan)]).all()
    assert len(cuts) == len(assays.CUTS)
    for rows, cut in zip(cuts, assays.CUTS, strict=True):
        middle = (cut.start + cut.end) / 2 if cut.end < np.inf else np.nan
        assert rows["kind"].iloc[0] == "fraction"
        assert readings_of(rows) == cut.readings
        assert rows["sg"].iloc[0] * 999.016 == pytest.approx(cut.density, abs=0.8)
        assert rows["tb_c"].iloc[0] == pytest.approx(cut.average_c if has_averages else middle, abs=0.1, nan_ok=True)


@pytest.mark.parametrize("seed", range(25))
@pytest.mark.parametrize("build", BUILDERS)
def test_a_workbook(build, seed):
    assert_is_the_assay(read_samples(build(seed).xlsx()), build is assays.cuts_across)


@pytest.mark.parametrize(
    ("separator", "encoding"), [(",", "utf-8"), (";", "cp1252"), ("\t", "utf-16"), ("|", "utf-8-sig")]
)
@pytest.mark.parametrize("build", BUILDERS)
def test_saved_as_text(build, separator, encoding):
    rows = build(len(encoding)).rows()
    if separator == ";":
        rows = [[str(cell).replace(".", ",") if isinstance(cell, float) else cell for cell in row] for row in rows]
    csv.writer(text := io.StringIO(), delimiter=separator).writerows(rows)
    assert_is_the_assay(read_samples(text.getvalue().encode(encoding)), build is assays.cuts_across)


def test_an_odd_cut_is_reported_and_costs_only_its_own_value():
    table = read_samples(assays.cuts_across(0).xlsx())
    report = " ".join(table.attrs["report"])
    assert "180 cannot be right" in report
    assert "'solid' is not a number" in report.lower()
    assert estimate(table, 40)["viscosity_cst"].notna().all()


def test_an_impossible_value_of_the_crude_is_refused():
    page = assays.cuts_stacked(0)
    page.cells = {place: 8713 if value == assays.DENSITY else value for place, value in page.cells.items()}
    with pytest.raises(InputError, match=r"cell [A-Z]\d+ .*8713 cannot be right"):
        read_samples(page.xlsx())


@pytest.mark.parametrize("build", BUILDERS)
def test_every_reading_is_in_the_cell_that_is_named(build):
    import openpyxl

    content = build(3).xlsx()
    book = openpyxl.load_workbook(io.BytesIO(content))
    cells = read_cells(content).query("property == 'viscosity_cst'")
    assert len(cells) == len(assays.READINGS) + sum(len(cut.readings) for cut in assays.CUTS)
    for place, value in zip(cells["cell"], cells["value"], strict=True):
        sheet, address = place.split("!")
        assert book[sheet][address].value == value
    for row in read_cells(content).query("property in ('tb_c', 'yield_300c_pct')").itertuples():
        sheet, address = row.cell.split("!")
        assert str(book[sheet][address].value).strip() == row.written


def test_cuts_that_cannot_be_read_are_reported():
    text = "Crude,Auk\nAPI gravity,31\n,Cuts,Den 15°C\n,°C,kg/m3\n,150-250,801\n,PI-80,660\n,Cuts,Colour\n,250-350,3\n"
    table = read_samples(text.encode())
    assert table["sample"].tolist() == ["Auk", "Auk: 150–250 °C"]
    assert "Left out cells B6, B8: a cut" in " ".join(table.attrs["report"])


def test_a_label_block_in_other_words():
    text = "Name:;Auk;\nViscosity;cSt at 10 °C;196\n;50 °C;26.1\nPour point (max/min), °C;;+3/-12\n"
    table = read_samples(text.encode())
    assert table["pour_point_c"][0] == 3
    assert readings_of(table) == {10: 196, 50: 26.1}


@pytest.mark.parametrize("build", BUILDERS)
def test_a_name_may_state_the_gravity(build):
    page = build(1)
    page.cells = {place: "Auk 24 API" if value == assays.NAME else value for place, value in page.cells.items()}
    assert read_samples(page.xlsx())["sample"][0].upper() == "AUK 24 API"


def test_the_number_of_a_method_is_no_boiling_range():
    text = "Sample name,Auk\nAPI gravity,31\nViscosity IP 71-97 at 40 °C (cSt),6.5\n"
    assert readings_of(read_samples(text.encode())) == {40: 6.5}
