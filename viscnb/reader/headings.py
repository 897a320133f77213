"""What a column's header or a row's label means. Every layout and every format asks `interpret`.

The answer gives the property, its unit, its test temperature, and what it describes if that is not the oil itself.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np
import pandas as pd

from viscnb.quantities import QUANTITIES
from viscnb.reader.cuts import names_a_cut
from viscnb.reader.numbers import looks_numeric, rough_value
from viscnb.reader.unit_names import BY_SYMBOL, Unit, as_gauge, normalise, take_condition, take_units

_BOILS = r"(vol|point|recovered|distilled|boiling point|distillation)"
_CURVE = r"((?!vi[sz]|[kd]vis|dens)\w+ )?"  # as in 'TBP 50 %'
_FOREIGN_NAMES = r"produit|producto|produkt(name)?|huile|aceite|crudo|öl|nom|nombre|naam|brut|bezeichnung"
KIND_LABEL = r"((oil|sample|product) )?(kind|type)"
# What a report writes before an oil's name, with the surest first.
NAME_LABELS = (
    r"((crude|oil|sample|product|fluid|grade|stream|assay) )*name( of \w+)?",
    r"(traded )?crude( oil)?|oil|grade|sample( description)?",
    r"product|fluid|material|stream|(sample|lab) (id|no|number|code)",
    _FOREIGN_NAMES,
)
# The first match names the property. Patterns see the heading without its units and stated temperature.
_ROLES = {
    "unit": r"^(\w+ )?(units?|uom)( of measure\w*)?$",
    "kind": f"^{KIND_LABEL}$",
    "sample": r"^((crude|oil|sample|product|fluid|specimen|material|stream|blend) ?)+(name|description)?$|^name$"
    rf"|^({_FOREIGN_NAMES})$",
    "label": r"^((crude|oil|sample|lab|product|well|tank|batch) ?)*(id|no|nr|number|code|ref|label|identifier|#)$"
    r"|^(well|tank|field|cut|fraction|batch|grade|description|sample point|probe|muestra|échantillon)( name)?$",
    "pour_point_c": r"\bpour|^pp$|point d [ée]coulement|stockpunkt|flie(ß|ss)punkt|vloeipunt"
    r"|p[uo]nto (m[ií]nimo )?d[ei] (fluidez|escurrimiento|vertido|congelaci[oó]n|scorrimento)",
    "rvp_kpa": r"\b(rvpe?|dvpe|r v p|pvr|tvr)\b|\breid\b|\bdry vapou?r pressure",
    "viscosity_index": r"^(v ?i|vie)$|^vis[ck]\w* ?inde(x|ks)( (vi|typ\w*|calc\w*))?$|^[ií]ndice d[ei] viscosi\w+$",
    "iso_grade": r"^(iso (vg|vis[ck]\w*( grade)?|grade)( grade| vg)?|vg|(viscosity )?(grade|grado|classe) iso( vg)?)$",
    "t10_c": rf"\bt ?10\b|^{_CURVE}10( {_BOILS})*$",
    "tb_c": rf"\btb\b|\bt ?50\b|^{_CURVE}50( {_BOILS})*$|^(me|v)?abp$"
    r"|^((mid|mean|average|avg|av|normal|volume|vol) )*(boiling (point|pt|temp\w*)( 50)?|b ?pt?)$",
    "yield_300c_pct": r"yield|distil|recover",
    "wax_pct": r"\bwax",
    "resins_pct": r"\bresin",
    "asphaltenes_pct": r"\basphaltene|\basph\w* c7",
    "api": r"\bapi\b",
    "viscosity": r"vi[sz][ck]|zähigkeit|^[kd]?vis(?![a-z])|^(kv|dv|nu|mu|eta|ν|μ|η)(?![a-zά-ώ])|^(kinematic|dynamic)$"
    r"|^k v$|^[kc]in[eé]m[aá]ti\w+$",
    "sg": r"^s ?g(?![a-z])|\bsg\b|\bsp(ec|ecific)? ?gr|\brel(ative)? (dens|dichte)|^densi\w+ relativ"
    r"|^gravedad espec|^gravity specific",
    "density": r"dens|dichte|dichtheid|mass[ae] (volumi|espec)|peso espec|^(rho|ρ|den)(?![a-z])",
    "gravity": r"^(stock tank )?((oil|crude) )?grav(ity|edad)$",
    "temperature_c": r"^t\d?$|\btemp(erat\w*|érature)?\d?\b",
}
_PRESSURE = r"(pressure|press?|presi[oó]n|pression|pressão|druck)"
_BUBBLE = r"(bubble ?(point|pt)|sat|saturation|saturaci[oó]n|burbuja)"
# Most pressures on a sheet are something else, so these must match the whole heading.
_LIVE_ROLES = {
    "pressure_bar": rf"((test|measurement|cell) )?{_PRESSURE}( of test)?|p",
    "bubble_point_bar": rf"(pb )?({_BUBBLE}( {_PRESSURE})?|{_PRESSURE} (de )?{_BUBBLE})( pb)?|p ?(b|bub|sat)",
    "gor_sm3_sm3": r"((solution|dissolved|total|initial) )?(gor|rsb?|rsi|gas content)( rsb?| gor)?"
    r"|(solution|dissolved) gas",
    "gas_sg": r"(gas (sg|(specific )?gravity|relative density)|(sg|(specific )?gravity) (of )?gas)( air 1( 0+)?)?|γ ?g",
}
_BASIS = re.compile(r"\b(?:(g)au?ge|(a)bs(?:olute)?)\b")
OF_A_CUT = "a cut"
OF_A_RESIDUE = "a residue"
COLD_OR_HIGH_SHEAR = "a cold-start or high-shear test"
_AFTER_A_TEST = "an oil after a test"
OF_ONE_TEST = (_AFTER_A_TEST, COLD_OR_HIGH_SHEAR)
# What a label may describe instead of the oil as it is.
_SUBJECTS = {
    OF_A_CUT: r"\b(of|on) (the )?(\w+ )?(resid\w+|cut|fraction|distillate)\b",
    "a base oil": r"\bbase (oil|fluid|stock)|grund[öo]e?l|basis[öo]e?l|huile de base|(aceite|olio|[óo]leo) base",
    _AFTER_A_TEST: r"\b(after|nach|apr[eè]s|despu[eé]s)\b.*(shear|scher|cisaill|ciza|ag(e)?ing|cycle|krl|oxid)"
    r"|shear stab|\b(sheared|krl)\b",
    COLD_OR_HIGH_SHEAR: r"\b(ccs|mrv|ht ?/? ?hs|cold crank\w*|mini.?rotary|borderline pump\w*)\b",
}
# These words may instead name the only oil on a sheet, so `layouts/context.py` decides.
_POSSIBLE_SUBJECTS = {
    OF_A_RESIDUE: r"\b(r[eé]sid(ue?|uum|uo)?|bottoms|\w*rückstand)\b|^[av]r\b|\b[3-7]\d\d ?\+",
    "a product of the crude": r"\b(naphtha|keros[ei]ne|diesel|gas ?oil|[lh]?vgo)\b",
    "weathered oil": r"\b(weather|evaporat)",
}
# Words that turn a known quantity into something else, and words that may.
_SOMETHING_ELSE = re.compile(
    r"\b(index|vi|ratio|error|uncertainty|sd|std|stdev|dev|deviation|tolerance|replicates?|min|max|minimum|maximum"
    r"|limit|spec(?! ?gr)|specification|target|predicted|estimated|flash|cloud|freez\w+|(dis)?appearance|melting"
    r"|water|gas|vapou?r|vapeur|damp\w+|date|change|difference|constant|emulsion|stable|depressant|modulus|energy"
    r"|grade|class|category|accuracy|precision|repeatability|reproducibility|full scale)\b"
    r"|^(start|end|from|to) api$|^(cut|point) \d+$"
)
_DOUBTFUL = re.compile(
    r"\b(method|low|high|ambient|room|storage|sampling|reservoir|initial|final|number|no"
    r"|\w*meter|time|comments?|notes?|remarks?)\b"
)
_LIMIT_WORD = r"\b(max(imum)?|min(imum)?|spec(?!\.? ?gr)|specification|limit)\b\.?"
# As in 'Viscosity at 50 °C (max 380)', which labels a result.
_QUOTED_LIMIT = re.compile(
    rf"\(({_LIMIT_WORD}:? ?)+[<>≤≥]? ?-?\d[\d.,]*( ?°? ?[cf])?\)|\(-?\d[\d.,]* ?{_LIMIT_WORD}\)"
    rf"|(?<=\) )({_LIMIT_WORD}:? ?)+-?\d[\d.,]*$"
)
# Elsewhere 'max' marks a limit, but a pour point has a maximum and a minimum.
_UPPER_POUR_POINT = re.compile(
    r"\bmax(imum)?\b\.?(?=.*pour)|(?<=pour point),? \(?(max ?/ ?min|min ?/ ?max|max(imum)?)\b(?!\.?:? ?-?\d)",
    re.IGNORECASE,
)
# In a group with such a name, a viscosity or a density is not the oil's own.
EMULSION = re.compile(r"emulsi|dispers", re.IGNORECASE)
OTHER_MATTER = re.compile(rf"{EMULSION.pattern}|water", re.IGNORECASE)
WITH_GAS = re.compile(r"\b(live|(under)?saturated|(?P<at_bubble_point>bubble\w*|pb|saturation))\b")
_TEMPERATURE_WORD = re.compile(r" ?\b((ref|reference|test|measurement) )?temp(erature)? ?(?=\d?$)")
_RATIO = re.compile(r"(\d+(?:[.,]\d+)?)[ °cf]*/ ?(\d+(?:[.,]\d+)?)[ °cf]*(?![a-z])")
_SCALE_FACTOR = re.compile(r"(\bx|[×*]) ?10|\b10-\d|\d ?e-\d|\b(micro|kilo)|[μ] ?pa")
MEASURES = {
    "viscosity": ("kinematic", "dynamic", "sus", "furol", "redwood", "engler"),
    **dict.fromkeys(("pressure_bar", "bubble_point_bar"), ("pressure", "bare pressure")),
    "gor_sm3_sm3": ("gas content",),
    "density": ("density",),
    "rvp_kpa": ("pressure", "bare pressure"),
    **dict.fromkeys(("temperature_c", "pour_point_c", "tb_c", "t10_c"), ("temperature",)),
    **dict.fromkeys(("wax_pct", "resins_pct", "asphaltenes_pct", "yield_300c_pct"), ("share",)),
}
# A fault in one of these costs only that value, since an estimate from readings is the same without them.
OPTIONAL_ROLES = ("rvp_kpa", "viscosity_index", "iso_grade")
AT_A_TEMPERATURE = ("viscosity", "density")
GRAVITIES = ("sg", "api", "density", "gravity")
CONDITIONS = ("temperature_c", "pressure_bar")  # these say how a reading was taken, and are of no use alone
_WITHOUT_UNIT = ("sg", "api", "gas_sg")
_BESIDE_A_UNIT = re.compile(r"\b(at|in|units?|text|api|sg|deg|degrees?)\b|60/60|[\W_]")
_METHOD = re.compile(r"(astm|iso(?! ?vg)|ip|en|din|gost|uop|nf)\b.*|d ?-?\d{2,4}\w?|calc\w*\.?")
_LONGEST_REMARK = 9  # words in a label such as 'Viscosity (not corrected)'. With more, a verb makes it a sentence.
_LONGEST_MENTION = 14  # words
_HOTTEST_GRAVITY_C = 60
_COLDEST_TEST_C = -70  # below it, a minus sign is more likely a dash
_WATER_KG_M3 = {4: 999.972, 15: 999.102, 16: 999.016, 20: 998.207, 25: 997.048}


@dataclass(frozen=True)
class Heading:
    """One header or label. `role` is None for one that viscnb has no use for."""

    label: str
    role: str | None = None
    unit: Unit | None = None
    at_c: float | None = None  # the test temperature that it states
    at_bar: float | None = None  # the gauge pressure that it states
    words: str = ""  # what is left without the unit and the temperature
    belongs_to: str = ""  # for a temperature, the words of the heading that it is the temperature of
    per_row: bool = False  # a density measured at each row's own temperature
    water_kg_m3: float | None = None  # for a gravity not at 60/60 °F
    resembles: str | None = None  # the role that some other word in it makes doubtful
    describes: str = ""  # what the label is about, if not the oil itself. Its role is then None.
    may_describe: str = ""  # the same, where only the rest of the sheet can settle it
    names_two_units: bool = False
    problem: str = ""
    fixes: tuple[str, ...] = ()  # headings that would settle the problem
    remark: str = ""

    @property
    def numeric(self) -> bool:
        return self.role not in (None, "sample", "label", "kind", "unit")

    @property
    def is_something_else(self) -> bool:
        """Whether it has a word, such as 'max' or 'error', that shows that its numbers are not the oil's results."""
        return bool(self.describes or _SOMETHING_ELSE.search(self.words))

    @property
    def lacks_temperature(self) -> bool:
        """Whether it is a viscosity or a density that does not say at what temperature it was measured."""
        return self.role in AT_A_TEMPERATURE and self.at_c is None

    @property
    def is_test_temperature(self) -> bool:
        """Whether it is plainly the temperature of a test, and not that of a tank or of the sampling."""
        return bool(re.fullmatch(r"(test )?temp\w*(( of| de| del)? (test|ensayo|essai))?( [cf])?", self.words))

    @property
    def complete(self) -> bool:
        """Whether it names a quantity and, if that needs one, its unit."""
        return self.numeric and (self.unit is not None or self.role in _WITHOUT_UNIT)


@dataclass(frozen=True)
class Glossary:
    """Reads headings, with the caller's own names and units for some of them."""

    renames: Mapping[str, str | None] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    of_something_else: frozenset[str] = frozenset()  # labels whose `may_describe` turned out to be true

    def read(self, label: str, *parts: str) -> Heading:
        """A heading. The caller may have named it in full, or by one of its `parts`."""
        for text in self.of_something_else.intersection((label, *parts)):
            return Heading(label, describes=interpret(text).may_describe)
        if not self.renames and not self.units:
            return interpret(label)
        keys = [normalise(text) for text in (label, *parts)]
        meaning = next((new or "" for old, new in self.renames.items() if normalise(old) in keys), label)
        unit = next((unit for old, unit in self.units.items() if normalise(old) in keys), "")
        return replace(interpret(meaning, unit or _own_unit(label, meaning)), label=label)

    def has_choice_for(self, label: str) -> bool:
        """Whether the caller renamed this heading, or stated its unit."""
        return any(normalise(name) == normalise(label) for name in (*self.renames, *self.units))


def as_a_result(label: str, has_results: bool) -> str:
    """A row's label without a word such as 'max'. If another column holds the results, that word is about the limit."""
    label = _UPPER_POUR_POINT.sub(" upper ", label)
    is_lower_pour_point = "pour" in label.lower() and re.search(r"\bmin", label.lower())
    if not has_results or interpret(label).numeric or is_lower_pour_point:
        return label
    return re.sub(_LIMIT_WORD, "", label, flags=re.IGNORECASE)


def _own_unit(label: str, meaning: str) -> str:
    """The unit and temperature that a renamed heading keeps from its old text.

    It keeps them unless its new text states others. One of viscnb's column names, such as `tb_c`, does not count as
    stating a unit.
    """
    if meaning == label:
        return ""
    new = interpret(meaning)
    at_c, units, words = _parts(_plain(label), "")
    fitting = [unit.symbol for unit in units if unit.measures in MEASURES.get(new.role or "", ())]
    keeps_unit = words and len(fitting) == 1 and (new.unit is None or meaning in QUANTITIES)
    keeps_temperature = at_c is not None and new.at_c is None and new.role in AT_A_TEMPERATURE
    unit = fitting[0] if keeps_unit else ""
    return f"{at_c:.9f} °C {unit}" if keeps_temperature else unit


@lru_cache(maxsize=4096)
def interpret(label: str, stated_unit: str = "") -> Heading:
    """Read one heading. A unit stated by the caller replaces the heading's own."""
    text, stated = _plain(label), normalise(stated_unit)
    ratio = _RATIO.search(text)
    hyphenated = re.search(r"[a-z]-\d", text) is not None
    at_c, units, words = _parts(text.replace(ratio[0], " ") if ratio else text, stated)
    if is_sentence(text) and len(words.split()) > _LONGEST_REMARK:
        return Heading(label, words=words)
    if not stated and re.fullmatch("[cfk]", text):
        return Heading(label)  # as likely carbon, a factor or Watson's K as a temperature
    live = _about_gas_or_pressure(label, words, units, unit_is_stated=bool(stated))
    if live:
        return live
    role = _role(words, units, at_c, normalise(label))
    fitting = [unit for unit in units if unit.measures in MEASURES.get(role or "", ())]
    heading = Heading(label, role, fitting[0] if fitting else None, at_c, words=words)
    if heading.numeric and role not in ("yield_300c_pct", "tb_c", "temperature_c"):
        if subject_of(text):
            return Heading(label, at_c=at_c, words=words, describes=subject_of(text))
        heading = replace(heading, may_describe=_first_match(_POSSIBLE_SUBJECTS, text))
    look_alike = _look_alike(heading, text, units)
    if look_alike:
        return look_alike
    if len(fitting) > 1:
        return replace(heading, problem="names two units. Keep one", names_two_units=True)
    if role in MEASURES and _SCALE_FACTOR.search(normalise(label)):
        return replace(heading, problem="has a scale factor. Give the values in a plain unit")
    if role == "viscosity":
        return _viscosity(_at_pressure(heading, text, units), hyphenated)
    if role == "density":
        return replace(heading, per_row=bool(re.search(r"\b(test|row|same) temp|\bat t\b", f"{text} {stated}")))
    if role == "gravity":
        return replace(heading, problem="could be SG or API", fixes=("Gravity (API)", "Gravity (SG)"))
    return _specific_gravity(heading, ratio) if role == "sg" else heading


@lru_cache(maxsize=4096)
def property_mentioned(text: str) -> str:
    """The property that a cell speaks of, even if `interpret` is not sure enough of it to read it; otherwise ''.

    >>> [property_mentioned(text) for text in ("Viscosity at 50 °C (water free)", "9.4 cSt", "Flash point")]
    ['viscosity', 'viscosity', '']
    """
    if not re.search(r"[^\W\d]", text) or len(text.split()) > _LONGEST_MENTION or is_sentence(text):
        return ""
    if looks_numeric(text):
        unit = rough_value(text).unit
        return "viscosity" if unit and unit.measures in MEASURES["viscosity"] else ""
    heading = interpret(as_a_result(text, has_results=True))
    if heading.at_c is not None and not heading.describes and re.match(r"((kin|dyn)\w* )?viscosit", heading.words):
        return "viscosity"
    role = (heading.role if heading.numeric else heading.resembles) or ""
    is_only_a_unit = role == "density" and is_unit_or_temperature(text)
    return "" if role in (*CONDITIONS, *OPTIONAL_ROLES) or is_only_a_unit else role


def subject_of(text: str) -> str:
    """What a label or a title describes, if that is not the oil itself; otherwise ''.

    >>> subject_of("Pour point of the 370 °C+ residue"), subject_of("Base oil viscosity"), subject_of("Pour point")
    ('a cut', 'a base oil', '')
    """
    return OF_A_CUT if names_a_cut(text) else _first_match(_SUBJECTS, normalise(text))


def is_sentence(text: str) -> bool:
    """Whether a text reads as prose, and not as a label."""
    return re.search(r"\b(is|was|were|are|has|have|may|should|not|see|too)\b", normalise(text)) is not None


def is_method(text: str) -> bool:
    """Whether a cell names a test method, such as 'ASTM D445'."""
    return _METHOD.fullmatch(normalise(text)) is not None


def has_words(text: str) -> bool:
    """Whether a text holds more than punctuation and the small words that go with a unit."""
    return bool(_BESIDE_A_UNIT.sub("", text.lower()))


@lru_cache(maxsize=4096)
def is_unit_or_temperature(text: str) -> bool:
    """Whether a cell holds only a unit or a temperature, which complete a label."""
    at_c, rest = take_condition(normalise(text))
    units, rest = take_units(rest)
    return not has_words(rest) and bool(units or at_c is not None or re.search("api|sg|60 ?/ ?60", rest))


def is_temperature(text: str) -> bool:
    """Whether a cell is only a temperature, as the headers of a wide sheet often are."""
    return is_unit_or_temperature(text) and interpret(text).at_c is not None and interpret(text).role is None


def _first_match(patterns: Mapping[str, str], text: str) -> str:
    return next((name for name, pattern in patterns.items() if re.search(pattern, text)), "")


def _look_alike(heading: Heading, text: str, units: Sequence[Unit]) -> Heading | None:
    """The corrected heading, if other words change its meaning, as in 'Viscosity error'. None if they do not."""
    role, words = heading.role, heading.words
    unused = Heading(heading.label, at_c=heading.at_c, words=words)
    is_at_a_temperature = role in AT_A_TEMPERATURE
    if role in (None, "label", "sample", "viscosity_index", "iso_grade"):
        return None
    if role == "rvp_kpa":
        words = re.sub("vapou?r", "", words)
    if _SOMETHING_ELSE.search(words) or (role == "density" and WITH_GAS.search(words)):
        return unused
    if role in ("api", "sg") and heading.at_c is None and re.search(r"\bobs(erved)?\b", words):
        return replace(unused, resembles=role)  # not yet corrected to 60 °F
    if _DOUBTFUL.search(words):
        is_likely = is_at_a_temperature or heading.unit
        return replace(unused, resembles=role if is_likely and role not in OPTIONAL_ROLES else None)
    if heading.unit or not is_at_a_temperature:
        return None
    if re.search("weather|evaporat", words):
        return unused
    if _TEMPERATURE_WORD.search(words) and heading.at_c is None and not re.search(r"\bat\b|@", text):
        unit = next((unit for unit in units if unit.measures == "temperature"), None)
        return replace(unused, role="temperature_c", unit=unit, belongs_to=_TEMPERATURE_WORD.sub("", words))
    return None


def _plain(label: str) -> str:
    """A heading in small letters, without its method's number, and with variant spellings made the same."""
    text = re.sub(r"vapou?r pressure(?=.*\bd ?(323|5191)\b)", "reid", normalise(label))  # the methods for RVP
    text = re.sub(r"\b(astm )?d ?\d{2,4}\b(?![/.]\d)|\b(astm|iso|ip) ?\d+", " ", text)
    text = re.sub(r" in (?=°|deg|[cfk]$)", " ", _QUOTED_LIMIT.sub(" ", text))
    text = re.sub(r"\bmm ?/ ?10\b|\b1/10 ?mm\b", " ", text)  # a penetration's unit, whose 10 is no boiling point
    text = re.sub(r"(±|\+/-) ?(?=[a-z])", " error ", text)
    text = re.sub(r"gas[ /-]+(to[ -])?oil ratio", "gor", text)
    text = re.sub(r"gas[ -]free|stock[ -]tank(?=.*visc)", "dead", text)
    # T10 and T50 name boiling points, so their digits must not pair with a unit that follows.
    return _one_scale(re.sub(r"\b(t[15]0) ", r"\1, ", text))


def _parts(text: str, stated: str) -> tuple[float | None, Sequence[Unit], str]:
    """A heading's test temperature, its units and its other words. What the caller stated goes first."""
    at_c, text = take_condition(text)
    units, rest = take_units(text)
    stated_at, stated = take_condition(stated)
    if stated in ("api", "°api", "sg") or _BASIS.fullmatch(stated):
        rest += f" {stated}"
    words = " ".join(re.findall(r"[^\W_]+|#", rest))
    words = re.sub(r"\b(at|gas oil|water bath|water 1|(low|high) shear)\b ?", "", words).strip()
    return at_c if stated_at is None else stated_at, take_units(stated)[0] or units, words


def _about_gas_or_pressure(label: str, words: str, units: Sequence[Unit], unit_is_stated: bool) -> Heading | None:
    """The heading of a pressure, a bubble point, a gas content or the gas's gravity; None for any other."""
    basis = _BASIS.search(words)
    words = " ".join(_BASIS.sub("", words).split())
    role = next((role for role, pattern in _LIVE_ROLES.items() if re.fullmatch(pattern, words)), None)
    if role is None:
        return None
    unit = next((unit for unit in units if unit.measures in MEASURES.get(role, ())), None)
    # Without such a unit, P is phosphorus, Pb is lead, and a bubble point may be a temperature.
    if unit is None and (units or (len(words) < 3 and role != "gas_sg")):
        return None
    if unit and unit.measures == "bare pressure" and (basis or (label == role and not unit_is_stated)):
        unit = BY_SYMBOL[f"{unit.symbol}({'a' if basis and basis[2] else 'g'})"]
    return Heading(label, role, unit, words=words)


def _at_pressure(heading: Heading, text: str, units: Sequence[Unit]) -> Heading:
    """A viscosity whose heading states a pressure, as in 'at 200 barg'."""
    unit = next((unit for unit in units if unit.measures in MEASURES["pressure_bar"]), None)
    match = unit and re.search(rf"(\d[\d.,]*) ?(?:{unit.spelling})", text)
    if not unit or not match:
        return heading
    number = re.sub(r",(?=\d{3}\b)", "", match[1]).replace(",", ".")
    bar = unit.convert(pd.to_numeric([number], errors="coerce"))
    gauge = as_gauge(bar) if unit.measures == "bare pressure" else bar
    heading = replace(heading, words=re.sub(rf" ?\b{re.sub('[.,]', ' ', match[1])}\b", "", heading.words))
    if gauge is None or np.isnan(gauge[0]):
        fixes = tuple(text.replace(match[0], f"{match[0]}({basis})") for basis in "ga")
        return replace(heading, problem="could mean gauge or absolute pressure", fixes=fixes)
    return replace(heading, at_bar=float(gauge[0]))


def _one_scale(text: str) -> str:
    """Shorten a temperature in both scales, such as '20c/68f', to the first of them."""
    temperature = r"-?\d+(?:[.,]\d+)? ?°? ?[cf]\b"
    both = re.search(rf"({temperature}) ?[/(] ?({temperature})", text)
    if both and both[1][-1] != both[2][-1]:
        first, second = (take_condition(part)[0] or 0 for part in both.groups())
        if abs(first - second) < 1.5:
            return text.replace(both[0], both[1])
    return text


def _role(words: str, units: Sequence[Unit], at_c: float | None, text: str) -> str | None:
    role = _first_match(_ROLES, words) or None
    if words.isdigit() and not re.search("%|pct|per ?cent", text):
        role = None  # a bare 10 or 50 is no boiling point
    if at_c is None and re.fullmatch(r"[\d.,]+ ?[a-z][^ ]*", text) and re.fullmatch(r"[\d ]+", words):
        return None  # a value with its unit
    if not words and units:
        role = next((role for role in ("density", "temperature_c") if units[0].measures in MEASURES[role]), None)
    if role in (None, "sample", "label") and _implies_viscosity(units, at_c, text):
        role = "viscosity"
    return role if _suits_its_temperature(role, at_c, text) else None


def _suits_its_temperature(role: str | None, at_c: float | None, text: str) -> bool:
    if at_c is None:
        return role != "yield_300c_pct"
    if role == "api":
        return at_c <= _HOTTEST_GRAVITY_C  # 'Naphtha to 150 °C (API)' names the way that the cut point was corrected
    if role == "yield_300c_pct":
        is_a_cut = re.search(r"[1-9]\d+ ?(-|to) ?\d|\+|>|above|over", text)
        return abs(at_c - 300) < 1 and not is_a_cut
    return role != "temperature_c"


def _implies_viscosity(units: Sequence[Unit], at_c: float | None, text: str) -> bool:
    """Whether the unit alone shows a viscosity. cSt and cP do, but 'ST' and 'P' stand for many things."""
    for unit in units:
        if unit.symbol in ("St", "P"):
            if at_c is not None or re.search(r"stoke|poise|cm2|[(\[]st[)\]]", text):
                return True
        elif unit.measures in MEASURES["viscosity"]:
            return True
    return False


def _viscosity(heading: Heading, hyphenated: bool) -> Heading:
    words, measures = heading.words, heading.unit.measures if heading.unit else ""
    name = f"Viscosity ({heading.unit.symbol})" if heading.unit else "Viscosity"
    opposite = {"dynamic": r"\bkin|^kv", "kinematic": r"\bdyn|\babsolute|^dv"}.get(measures)
    if opposite and re.search(opposite, words):
        at = "" if heading.at_c is None else f" at {heading.at_c:g} °C"
        fixes = (f"Viscosity (cSt){at}", f"Viscosity (cP){at}")
        return replace(heading, problem="names one kind of viscosity and the unit of the other", fixes=fixes)
    signed = re.search(r"[a-z] ?-(\d+\s*(°\s*|deg\s*)?[cf]?)(?<=[°gcf])\b", normalise(heading.label))
    if signed and heading.at_c is not None and (hyphenated or heading.at_c < _COLDEST_TEST_C):
        fixes = (f"{name} at {signed[1].upper()}", f"{name} at -{signed[1].upper()}")
        return replace(heading, problem="could mean above or below zero", fixes=fixes)
    number = re.search(r"\d+", words)
    if heading.at_c is not None or not number:
        return heading
    # KV40 and KV100 are the trade's names for values at so many °C. The older scales are often quoted in °F.
    trade_name = re.match(r"k?v ?\d+$", words) and 10 <= int(number[0]) <= 100
    if trade_name and measures in ("", "kinematic", "dynamic") and "-" not in heading.label:
        return replace(heading, at_c=float(number[0]), remark=f"Read {heading.label!r} as measured at {number[0]} °C.")
    written = re.search(rf"(?<![a-z\d])-?{number[0]}([.,]\d+)?", normalise(heading.label))
    if len(number[0]) > 1 or re.search(r"(@|\bat)\s*\d", heading.label):
        degrees = written[0] if written else number[0]
        fixes = (f"{name} at {degrees} °C", f"{name} at {degrees} °F")
        return replace(heading, problem="gives a temperature with no unit", fixes=fixes)
    return heading


def _specific_gravity(heading: Heading, ratio: re.Match[str] | None) -> Heading:
    oil_c = water_c = heading.at_c
    if ratio:
        oil_c, water_c = (15.56 if part == "60" else float(part.replace(",", ".")) for part in ratio.groups())
    if oil_c is None or water_c is None or (15 <= oil_c <= 16 and 15 <= water_c <= 16):
        return heading
    if round(water_c) not in _WATER_KG_M3 or oil_c > 30:
        return replace(heading, problem="is not on a usual basis. Give SG 60/60 °F, or a density with its temperature")
    return replace(heading, at_c=oil_c, water_kg_m3=_WATER_KG_M3[round(water_c)])
