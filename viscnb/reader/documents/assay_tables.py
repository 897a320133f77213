"""One assay from a document's tables and sections."""

from viscnb.errors import InputError
from viscnb.reader.cuts import range_in, temperature_unit
from viscnb.reader.documents.sections import Section, require_one_result
from viscnb.reader.layouts.assay import CRUDE, Assay, Cut
from viscnb.reader.remarks import lost
from viscnb.reader.repeats import count_repeats, given_to, once_each
from viscnb.reader.results import RawValues
from viscnb.reader.unit_names import normalise


def fill_assay(name: str, whole: Assay, assays: list[Assay], sections: list[Section], report: list[str]) -> None:
    """Gather everything in `whole`, where a cut is known by its boiling range. `name` is the file's, for messages."""
    for assay in assays:
        _add_table(name, whole, assay, report)
    for section in sections:
        is_first = section is sections[0] and not assays
        is_crude = not section.names_a_cut and (is_first or section.names_the_crude(sections))
        try:
            _add_section(whole, section, is_crude)
        except InputError as error:
            report.append(lost(f"Left out the results from {section.results[0].cell(0)} on: {error}"))
    if not whole.results:
        raise InputError(f"{name} has no results that can be given to an oil for sure. {' '.join(report)}")


def _add_table(name: str, whole: Assay, table: Assay, report: list[str]) -> None:
    """A slip in a repeat gets a warning. A table that contradicts more than it repeats is another crude's."""
    results, own_contradictions = once_each(given_to(table.results, [CRUDE, *_entries(whole, table.cuts)]))
    repeats = count_repeats(whole.results, results)
    whole.results, contradictions = once_each([*whole.results, *results])
    has_the_crude = any(CRUDE in values.entries for values in results)
    if has_the_crude and len(contradictions) > max(1, repeats):
        raise InputError(
            f"{name} may hold several assays, since {contradictions[0]}. Save each one's pages by themselves."
        )
    report += [lost(f"{contradiction}. The first is used.") for contradiction in own_contradictions + contradictions]
    whole.curves += table.curves
    whole.unread = [*whole.unread, *table.unread]


def _add_section(whole: Assay, section: Section, is_crude: bool) -> None:
    """Raises unless it is sure whose results these are."""
    require_one_result(section.results)
    if section.cut:
        [entry] = _entries(whole, [section.cut])
    else:
        entry = CRUDE if is_crude else _entry_repeated(whole, section.results)
    joined, contradictions = once_each([*whole.results, *given_to(section.results, [entry])])
    if contradictions:
        raise InputError(f"they may be another oil's, since {contradictions[0]}.")
    whole.results = joined


def _entry_repeated(whole: Assay, results: list[RawValues]) -> int:
    """Without a clear title, results are known by the values that they repeat."""
    entries = range(len(whole.cuts) + 1)
    repeated = [entry for entry in entries if count_repeats(whole.results, given_to(results, [entry])) > 1]
    if len(repeated) != 1:
        raise InputError("no title says that they are the whole crude's, or gives the boiling range of one cut.")
    return repeated[0]


def _entries(whole: Assay, cuts: list[Cut]) -> list[int]:
    """Each cut's entry in the whole assay, to which it is added unless it is surely there already."""
    known, entries = list(whole.cuts), []
    for cut in cuts:
        same = [entry for entry, other in enumerate(known, 1) if _identities(cut) & _identities(other)]
        # Two columns of one table are two oils, whatever they are called.
        if len(same) != 1 or any(_identities(cut) & _identities(other) for other in cuts if other is not cut):
            whole.cuts.append(cut)
            same = [len(whole.cuts)]
        entries += same
    return entries


def _identities(cut: Cut) -> set[str]:
    """A cut is known by its range, in either scale if it states none, or else by its title."""
    ranges = [cut.boils or range_in(cut.title, temperature_unit(scale)) for scale in ("°C", "°F")]
    return {str(boils) if boils else normalise(cut.title) for boils in ranges}
