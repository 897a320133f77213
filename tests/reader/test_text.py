"""Text that is drawn as a table, and quotation marks that do or do not swallow rows."""

import pytest

from viscnb import InputError, read_cells, read_samples

pytestmark = pytest.mark.filterwarnings("ignore::viscnb.SheetWarning")


@pytest.mark.parametrize(
    "text",
    [
        "| Oil | SG | Viscosity at 40 °C (cSt) |\n|---|:-:|--:|\n| Tern | 0.92 | 88 |\n| Gull | 0.85 | 7.1 |\n",
        "Oil | SG | Viscosity at 40 °C (cSt)\r\n:-- | - | -\r\nTern | 0.92 | 88\r\nGull | 0.85 | 7.1",
        " Oil | SG | Viscosity at 40 °C (cSt)\r-----+----+-----\r Tern | 0.92 | 88\r Gull | 0.85 | 7.1\r",
        "Oil   SG    KV40(cSt)\n====  ====  ====\nTern  0.92  88\nGull  0.85  7.1\n",
    ],
)
def test_a_rule_is_no_row(text):
    cells = read_cells(text.encode()).query("property == 'viscosity_cst'")
    assert cells[["sample", "value"]].to_numpy().tolist() == [["Tern", 88], ["Gull", 7.1]]
    assert [cell[1:] for cell in cells["cell"]] == ["3", "4"]


@pytest.mark.parametrize("second_line", ["Date: March 3, 2021", "Tanks 3, 4, 7"])
def test_a_quoted_title_may_hold_commas_and_numbers(second_line):
    text = f'"REPORT 17\n{second_line}",,\nTest,Unit,Result\nViscosity at 40 °C,cSt,9.4\n'
    assert read_samples(text.encode())[["temperature_c", "viscosity_cst"]].to_numpy().tolist() == [[40, 9.4]]


@pytest.mark.parametrize("separator", [",", ", ", ";", "\t"])
@pytest.mark.parametrize("rows", ['"A|20|12\nA|40|7\n', 'A|20|12\n"|40|7\n"|60|4\n"|80|3\nB|20|5\n'])
def test_a_stray_quotation_mark_is_refused(separator, rows):
    text = f"sample|temperature_c|viscosity_cst\n{rows}".replace("|", separator)
    with pytest.raises(InputError, match="quotation mark"):
        read_samples(text.encode())
