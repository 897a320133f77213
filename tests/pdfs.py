"""Invented PDFs with the traits of real ones, each written by ReportLab and by fpdf2."""

import io
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

import fpdf
import matplotlib
import numpy as np
from PIL import Image
from reportlab import platypus
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.utils import ImageReader
from reportlab.pdfbase import pdfmetrics, ttfonts
from reportlab.pdfgen.canvas import Canvas

FONT = str(Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans.ttf"))
WIDTH, HEIGHT, MARGIN, SIZE = 842, 595, 30, 7
LEFT, UP = "<", "^"  # in a table, a cell that is merged with that neighbour


@dataclass
class Table:
    rows: list
    widths: list
    top: float = 70


@dataclass
class Page:
    texts: list = field(default_factory=list)  # x, y, text; a part in braces is small and raised
    tables: list = field(default_factory=list)
    lines: list = field(default_factory=list)  # x, y, x, y
    shading: list = field(default_factory=list)  # x, y, width, height
    is_picture: bool = False

    def write(self, top, rows, columns=(MARGIN,)):
        for line, row in enumerate(rows):
            cells = [row] if isinstance(row, str) else row
            self.texts += [(x, top + 13 * line, text) for x, text in zip(columns, cells, strict=False) if text]
        return self


def _runs(page, width_of):
    """Each piece of text, with its place and size."""
    for x, y, text in page.texts:
        for position, piece in enumerate(text.replace("}", "{").split("{")):
            size, rise = (0.65 * SIZE, 0.35 * SIZE) if position % 2 else (SIZE, 0)
            yield x, y - rise, size, piece
            x += width_of(piece, size)


def _spans(rows):
    """Each cell that is not merged into another: its row, column, height and width."""
    for r, row in enumerate(rows):
        for c, text in enumerate(row):
            if text not in (LEFT, UP):
                across = next((n for n, cell in enumerate(row[c + 1 :]) if cell != LEFT), len(row) - c - 1)
                down = next((n for n, below in enumerate(rows[r + 1 :]) if below[c] != UP), len(rows) - r - 1)
                yield r, c, down + 1, across + 1


def picture():
    return Image.fromarray(np.random.default_rng(0).integers(200, 255, (60, 80), dtype=np.uint8))


def with_reportlab(pages, password=None):
    """Rules are long lines, and a cell's text is centred."""
    if "Sans" not in pdfmetrics.getRegisteredFontNames():
        pdfmetrics.registerFont(ttfonts.TTFont("Sans", FONT))
    canvas = Canvas(buffer := io.BytesIO(), (WIDTH, HEIGHT), encrypt=password, invariant=True)
    style = ParagraphStyle("cell", fontName="Sans", fontSize=SIZE, leading=SIZE + 2, alignment=1)
    for page in pages:
        if page.is_picture:
            canvas.drawImage(ImageReader(picture()), 0, 0, WIDTH, HEIGHT)
        canvas.setFillGray(0.9)
        for x, y, width, height in page.shading:
            canvas.rect(x, HEIGHT - y - height, width, height, stroke=0, fill=1)
        canvas.setFillGray(0)
        for x, y, size, piece in _runs(page, lambda text, size: pdfmetrics.stringWidth(text, "Sans", size)):
            text = canvas.beginText(x, HEIGHT - y)
            text.setFont("Sans", size)
            text.setTextRenderMode(3 if page.is_picture else 0)
            text.textOut(piece)
            canvas.drawText(text)
        canvas.lines([(x0, HEIGHT - y0, x1, HEIGHT - y1) for x0, y0, x1, y1 in page.lines])
        for table in page.tables:
            cells = [[""] * len(row) for row in table.rows]
            commands = [("GRID", (0, 0), (-1, -1), 0.5, "black"), ("VALIGN", (0, 0), (-1, -1), "MIDDLE")]
            commands += [(f"{side}PADDING", (0, 0), (-1, -1), 1) for side in ("LEFT", "RIGHT", "TOP", "BOTTOM")]
            for r, c, down, across in _spans(table.rows):
                cells[r][c] = platypus.Paragraph(table.rows[r][c].replace("<", "&lt;").replace("\n", "<br/>"), style)
                commands.append(("SPAN", (c, r), (c + across - 1, r + down - 1)))
            heights = [12 + 9 * max(text.count("\n") for text in row) for row in table.rows]
            drawn = platypus.Table(cells, table.widths, heights, style=commands)
            drawn.drawOn(canvas, MARGIN, HEIGHT - table.top - drawn.wrapOn(canvas, WIDTH, HEIGHT)[1])
        canvas.showPage()
    canvas.save()
    return buffer.getvalue()


def with_fpdf(pages, password=None):
    """Each cell is a rectangle of its own, with its text to the left or the right."""
    document = fpdf.FPDF(unit="pt", format=(WIDTH, HEIGHT))
    document.set_auto_page_break(False)
    document.set_margin(MARGIN)
    font = "Helvetica" if max(repr(pages)) <= "ÿ" else "Sans"  # embedding a font is slow
    if font == "Sans":
        document.add_font(font, fname=FONT)
    if password:
        document.set_encryption(owner_password="owner", user_password=password)

    def width_of(text, size):
        document.set_font(font, size=size)
        return document.get_string_width(text)

    for page in pages:
        document.add_page()
        if page.is_picture:
            document.image(picture(), 0, 0, WIDTH, HEIGHT)
        document.set_fill_color(230)
        for box in page.shading:
            document.rect(*box, style="F")
        document.set_fill_color(255)
        document.text_mode = "INVISIBLE" if page.is_picture else "FILL"
        for x, y, size, piece in _runs(page, width_of):
            document.set_font(font, size=size)
            document.text(x, y, piece)
        for line in page.lines:
            document.line(*line)
        document.set_font(font, size=SIZE)
        for table in page.tables:
            document.set_y(table.top)
            options = {"col_widths": table.widths, "width": sum(table.widths), "line_height": 10, "align": "LEFT"}
            with document.table(first_row_as_headings=False, **options) as drawn:
                rows = [drawn.row() for _ in table.rows]
                for r, c, down, across in _spans(table.rows):
                    rows[r].cell(table.rows[r][c], align="RIGHT" if c else "LEFT", rowspan=down, colspan=across)
    return bytes(document.output())


WRITERS = [with_reportlab, with_fpdf]

# Title, start, end, density at 15 °C [kg/L], pour point [°C], and viscosities [cSt] by temperature [°C].
CRUDE = ("WHOLE\nCRUDE", "", "", 0.8914, -12, {20: 99.93, 40: 38.27, 50: 25.61})
CUTS = [
    ("LIGHT\nNAPHTHA", "C5", "65", 0.6512, None, {}),
    ("MEDIUM\nNAPHTHA", "65", "100", 0.7104, None, {}),
    ("HEAVY\nNAPHTHA", "100", "150", 0.7561, None, {20: 0.84}),
    ("KEROSENE", "150", "250", 0.8012, -54, {20: 1.82, 40: 1.34}),
    ("LIGHT\nGAS OIL", "250", "300", 0.8437, -27, {20: 5.13, 40: 3.21, 50: 2.64}),
    ("HEAVY\nGAS OIL", "300", "370", 0.8703, 0, {40: 7.46, 50: 5.67}),
    ("LVGO", "370", "450", 0.9108, 27, {50: 23.84, 100: 5.52}),
    ("HVGO", "450", "550", 0.9362, 42, {100: 15.18, 135: 6.43}),
    ("ATM.\nRESIDUE", "370 +", "Res.", 0.9812, 24, {50: 2710.44, 100: 88.36}),
    ("VACUUM\nRESIDUE", "", "550 + Res.", 1.0314, 63, {100: 5120.72, 135: 441.29}),
]
UNUSED_TESTS = [
    *("Total Sulphur", "Mercaptan Sulphur", "Total Nitrogen", "Basic Nitrogen", "Total Acid Number", "Carbon Residue"),
    *("Nickel", "Vanadium", "Iron", "Sodium", "Copper", "Ash", "Salt", "Sediment", "Hydrogen", "Carbon"),
    *("Paraffins", "Naphthenes", "Aromatics", "Naphthalenes"),
]


def distilled_pct(temperature_c):
    return 0.14 * temperature_c - 1


def _assay_rows(oils, digits):
    """A two-row header, then a row for each test."""

    def row(label, method, unit, cell):
        return [label, method, unit, *(cell(*oil) for oil in oils)]

    cuts = [oil for oil in oils if oil is not CRUDE]
    crude = [CRUDE[0]] * (CRUDE in oils)
    rows = [
        ["TEST", "METHOD", "UNIT", *crude, "FRACTIONS", *[LEFT] * (len(cuts) - 1)],
        [UP, UP, UP, *[UP] * len(crude), *(cut[0] for cut in cuts)],
        row("Initial BP", "", "°C", lambda _, start, *rest: start),
        row("Final BP", "", "°C", lambda _, start, end, *rest: end),
        row("Density @ 59°F (15.0°C)", "ASTM D4052", "kg/L", lambda *oil: f"{oil[3]:.{digits + 2}f}"),
    ]
    rows += [row(test, "IP 501", "% wt", lambda *oil: f"{oil[3] / 3:.3f}") for test in UNUSED_TESTS]
    rows.append(row("Pour Point", "ASTM D97", "°C", lambda *oil: "" if oil[4] is None else str(oil[4])))
    for at in (20, 40, 50, 100, 135):
        label = f"Kinematic Viscosity\n@ {1.8 * at + 32:g}°F ({at:.1f}°C)"
        rows.append(
            row(label, "ASTM D445", "cSt", lambda *oil, at=at: f"{oil[5][at]:.{digits}f}" if at in oil[5] else "")
        )
    return rows


def _titled(title, rows, widths):
    return Table([[title, *[LEFT] * (len(widths) - 1)], *rows], widths)


def chart(title, legend):
    page = Page().write(60, [title])
    page.lines += [(100, y, 700, y) for y in range(100, 501, 50)] + [(x, 100, x, 500) for x in range(100, 701, 50)]
    page.lines += [(100 + 2 * x, 500 - x**1.05, 102 + 2 * x, 500 - (x + 1) ** 1.05) for x in range(290)]
    page.texts += [(80, 502 - 50 * tick, str(10 * tick)) for tick in range(9)]
    page.texts += [(95 + 50 * tick, 512, str(50 * tick)) for tick in range(13)]
    page.texts += [(710, 502 - 50 * tick, f"{5 * tick}") for tick in range(9)]
    page.texts += [(520, 352, legend), (350, 530, "Temperature (°C)")]
    return page


def _numbered(pages, header):
    for number, page in enumerate(pages, 1):
        page.write(25, [header], (MARGIN, 350, 650)).write(580, [f"Page {number} of {len(pages)}"], (400,))
    return pages


def ruled_assay():
    """21 pages. The overview has one decimal, and runs on to a page with no header. Its parts have two."""
    title = "Crude: Heron Blend\nSampled at the terminal, March 3, 2021\n"
    cover = Page().write(200, ["CRUDE OIL ASSAY REPORT", "Crude: Heron Blend", "Report 2021-0417"], (300,))
    letter = Page().write(100, ["Dear customer,", "The viscosity at 40 °C was 38 cSt, and the pour point is low."] * 8)
    entries = [("Overview", "4"), ("API gravity", "17"), ("Viscosity at 50 °C (cSt)", "19"), ("Pour point (°C)", "20")]
    index = Page().write(80, ["INDEX"]).write(110, entries, (MARGIN, 500))
    overview, widths = _assay_rows([CRUDE, *CUTS], 1), [110, 55, 35, *[52] * 11]
    pages = [cover, letter, index, Page(tables=[_titled(f"{title}Overview", overview[:27], widths)])]
    pages.append(Page(tables=[Table(overview[27:], widths)]))
    crude = [["TEST", "METHOD", "UNIT", "RESULT"], *(row[:4] for row in _assay_rows([CRUDE, CUTS[0]], 2)[4:])]
    crude += [["Wax Content", "UOP 46", "% wt", "4.6"], ["Asphaltenes", "IP 143", "% wt", "2.35"]]
    pages.append(Page(tables=[_titled(f"{title}Whole Crude Properties", crude, [200, 90, 60, 80])]))
    for part in (CUTS[:3], CUTS[3:4], CUTS[4:6], CUTS[6:8], CUTS[8:]):
        table = _titled(f"{title}Properties of the cuts", _assay_rows(part, 2), [200, 90, 60, *[80] * len(part)])
        pages.append(Page(tables=[table]))
    header = ["Vapour Temp.\n°C", "Yield\n% wt", "Cumulative\n% wt", "Cumulative\n% vol"]
    points = [[f"{t}", "0.70", f"{distilled_pct(t):.2f}", f"{distilled_pct(t) + 4:.2f}"] for t in range(15, 551, 5)]
    for start in range(0, len(points), 27):
        table = _titled(f"{title}True Boiling Point Distillation", [header, *points[start : start + 27]], [90] * 4)
        pages.append(Page(tables=[table]))
    legends = ["Yield (% wt)", "API gravity", "Density at 15 °C (kg/L)", "Viscosity at 50 °C (cSt)", "Pour point (°C)"]
    pages += [chart(f"{legend} against boiling point", legend) for legend in legends]
    pages.append(Page().write(100, ["These results relate only to the sample as received."]))
    return _numbered(pages, ["Estuary Laboratories", "Crude Oil Assay", "Report 2021-0417"])


def unruled_assay(degree="{o}"):
    """A page for the crude, and one for each cut. The values stand raggedly, as if typed."""

    def page(titles, density, pour, viscosities):
        rows = [("Density @ 15 °C, g/ml", density, "ASTM D-4052"), ("Total sulphur, wt%", "0.21", "ASTM D-4294")]
        rows += [("Flash point, °C", "48", "IP 170"), ("Pour point", pour, "ASTM D-97")]
        for position, (at_f, value) in enumerate(viscosities.items()):
            rows.append((f"{'' if position else 'Kinematic viscosity '}@ {at_f} °F, cSt", value, "ASTM D-445"))
        rows += [(f"{test}, ppm", "3.1", "IP 501") for test in UNUSED_TESTS]
        made = Page().write(70, [title.replace("°", degree) for title in titles], (250,))
        for line, row in enumerate(rows):
            columns = (110 if row[0].startswith("@") else 60, 300 + 17 * (line % 4), 395 - 9 * (line % 2))
            made.write(120 + 13 * line, [[text.replace("°", degree) for text in row]], columns)
        return made

    pages = [
        Page().write(200, ["Crude oil assay", "Crude name: Dunlin"], (300,)),
        page(["General properties of the crude oil"], "0.8412", "-20 ºC", {70: "12.35", 100: "6.84"}),
        page(["Kerosene", "Boiling range 150-235°C"], "0.7893", "-51 ºC", {70: "1.61", 100: "1.24"}),
        page(["Gas oil (235-350°C)"], "0.8306", "-6 ºC", {100: "3.52", 122: "2.81"}),
        page(["Atmospheric residue 350+ °C"], "0.9175", "+39 ºC", {140: "74.2", 210: "17.9"}),
    ]
    return _numbered(pages, ["Institute of Petroleum", "معهد النفط ١٢٣", "Crude oil assay"])


def data_sheet():
    """Prose, then a small table with a column for each grade."""
    prose = [
        "Plover hydraulic oils",
        "These oils keep their viscosity from -20 to 90 °C, and have a pour point below -15 °C in every grade.",
        "Store them at 10-30 °C. A drum holds 208 litres.",
    ]
    rows = [
        ("Property", "Method", "Plover 32", "Plover 46", "Plover 68"),
        ("Appearance", "Visual", "Clear", "Clear", "Clear"),
        ("Density at 15 °C, kg/m{3}", "ASTM D4052", "872", "876", "882"),
        ("Viscosity at 40 °C, cSt", "ASTM D445", "32.1", "45.8", "68.4"),
        ("Viscosity at 100 °C, cSt", "ASTM D445", "5.4", "", "8.7"),
        ("Viscosity index", "ASTM D2270", "102", "99", "98"),
        ("Pour point, °C", "ASTM D97", "−30", "-27", "– 24"),
    ]
    return [Page().write(60, prose * 3).write(220, rows, (MARGIN, 180, 260, 320, 380)).write(330, prose[1:])]


def safety_sheet(viscosity_rows, pages=10):
    """Pages of prose with numbers that are not the product's, and section 9 in the middle."""
    prose = [
        ("Distillates, viscosity 19 cSt at 40 °C", "64742-54-7", "50 - 75 %"),
        ("Exposure limit", "5 mg/m³ for 8 hours, as a mist. Keep the container closed, and store it at 10-30 °C."),
        ("Viscosity", "A product of less than 20.5 mm²/s at 40 °C may be fatal if it enters the airways."),
    ]
    section = [
        "SECTION 9: Physical and chemical properties",
        ("Pour point", "-27 °C"),
        ("Vapour density", "1.1"),
        ("Density", "874 kg/m³ (0.874 g/cm³) at 15°C"),
        *viscosity_rows,
        "",
        "SECTION 10: Stability and reactivity",
    ]
    document = []
    for number in range(pages):
        rows = [*prose * 2, *section, *prose * 2] if number == pages // 2 else prose * 12
        document.append(Page().write(30, ["Product name: Plover 46", *rows], (MARGIN, 220, 300, 380)))
    return document


@cache
def written(writer, document, *arguments):
    return writer(document(*arguments))
