"""A title in the middle of a page, between the crude's results and some others."""

import pdfs
import pytest
from pdfs import Page, Table

from viscnb import read_samples

pytestmark = pytest.mark.filterwarnings("ignore::viscnb.SheetWarning")
CRUDE = [("API gravity", "31.2"), ("Viscosity at 20 °C, cSt", "12.5"), ("Viscosity at 40 °C, cSt", "6.8")]


def document(title, rows, style):
    if style == "unruled":
        page = Page().write(80, [*CRUDE, title, *rows], (30, 200))
    else:
        page = Page(tables=[Table([list(row) for row in (*CRUDE, (title, ""), *rows)], [160, 70])])
    return pdfs.with_reportlab([page.write(50, ["Crude: Tern"])])


@pytest.mark.parametrize("style", ["ruled", "unruled"])
@pytest.mark.parametrize("title", ["Asphalt", "LSWR properties", "Heavy ends", "Residue"])
def test_results_under_an_unknown_title_do_not_join_the_crude(title, style):
    table = read_samples(document(title, [("Pour point, °C", "27"), ("Viscosity at 100 °C, cSt", "44.3")], style))
    assert table["viscosity_cst"].tolist() == [12.5, 6.8]
    assert "pour_point_c" not in table
    assert any("Left out" in remark for remark in table.attrs["report"])


@pytest.mark.parametrize("style", ["ruled", "unruled"])
@pytest.mark.parametrize("title", ["Further tests", "Low temperature properties", "Kinematic viscosity"])
def test_the_title_of_a_group_of_tests_changes_nothing(title, style):
    table = read_samples(document(title, [("Viscosity at 0 °C, cSt", "29")], style))
    assert table["viscosity_cst"].tolist() == [12.5, 6.8, 29]
