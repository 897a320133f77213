"""The manual's examples run, and its figures are the shipped ones."""

import ast
import doctest
import inspect
import re
import runpy
import shlex
import shutil
from pathlib import Path

import pytest

import viscnb
import viscnb.notebook
from viscnb.analysis import scoreboard
from viscnb.io.bundled import DATA, dataset

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "data/README.md", *sorted(ROOT.glob("docs/*.md"))]
PUBLIC_FUNCTIONS = {
    f"{module.__name__}.{name}": getattr(module, name)
    for module in (viscnb, viscnb.notebook)
    for name in module.__all__
    if inspect.isfunction(getattr(module, name))
}


def text_of(page):
    return (ROOT / page).read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "page", [page for page in PAGES if re.search("```(pycon|console)", text_of(page))], ids=lambda page: page.name
)
def test_the_examples_run(page, tmp_path, monkeypatch, viscnb_command):
    """Blocks marked pycon are doctests, and console and ipython3 blocks are commands. A titled block is a file."""
    monkeypatch.chdir(tmp_path)
    shutil.copytree(DATA, "data")
    space = {}
    for kind, title, code in re.findall(r'^```(\w+)(?: title="(.+)")?\n((?s:.*?))^```', text_of(page), re.MULTILINE):
        if title:
            Path(title).write_text(code, encoding="utf-8")
        elif kind == "pycon":
            example = doctest.DocTestParser().get_doctest(code, space, page.name, None, 0)
            result = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(example, clear_globs=False)
            assert (result.failed, bool(result.attempted)) == (0, True)
            space = example.globs
        elif kind in ("console", "ipython3"):
            for line in code.splitlines():
                program, *arguments = shlex.split(line.removeprefix("$ ").removeprefix("!"), comments=True)
                done = viscnb_command(*arguments)
                assert (program, done.returncode) == ("viscnb", 0), done.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", text_of(page))
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_to_a_section_name_one_of_its_headings(page):
    def anchors(target):
        headings = re.findall(r"^#+ (.+)", text_of(page.parent / target if target else page), re.MULTILINE)
        return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]

    links = re.findall(r"\]\((?!http)([^)#]*)#([^)]+)\)", text_of(page))
    assert [f"{target}#{anchor}" for target, anchor in links if anchor not in anchors(target)] == []


def test_the_readme_lists_every_page():
    table = text_of("README.md").partition("## The manual")[2]
    assert [page.name for page in PAGES[1:] if f"]({page.relative_to(ROOT).as_posix()})" not in table] == []


def test_the_benchmarks_rewrite_every_figure_on_the_speed_page(tmp_path):
    trees = [ast.parse(text_of(path)) for path in ROOT.glob("tests/benchmarks/*.py")]
    nodes = [node for tree in trees for node in ast.walk(tree)]
    names = [re.escape(str(node.value)) for node in nodes if isinstance(node, ast.Constant)]
    for parts in (node.values for node in nodes if isinstance(node, ast.JoinedStr)):
        if isinstance(parts[0], ast.Constant):
            names.append("".join(re.escape(part.value) if isinstance(part, ast.Constant) else ".+" for part in parts))
    rows = re.findall(r"^\| (.+) \| \d.* \|$", text_of("docs/speed.md"), re.MULTILINE)
    assert [row for row in rows if not re.fullmatch("|".join(names), row)] == []

    timing = runpy.run_path(str(ROOT / "tests/benchmarks/timing.py"))
    for row in rows:
        timing["took"](row, 987)
    page = Path(shutil.copy(ROOT / "docs/speed.md", tmp_path))
    timing["write_figures"](page)
    assert text_of(page).count("| 990 s |") == len(rows) > 20


def test_the_model_reference_is_current():
    assert text_of("docs/models.md") == runpy.run_path(str(ROOT / "docs/write_models.py"))["reference_page"]()


def test_the_stated_accuracy_is_the_shipped_scoreboards():
    for row in scoreboard.headline(dataset("scoreboard")).itertuples():
        cells = [f"{row.count:,}", f"{row.median_pct:.1f}", f"{row.p90_pct:.0f}", f"{row.coverage_pct:.1f}"]
        line = f"| {' | '.join(cells)} | `{row.best_published}` {row.its_median_pct:.1f} |"
        assert line in text_of("docs/accuracy.md")
        if row.task not in ("one reading and gravity", "one reading, nothing else", "boiling point"):
            assert f"| {row.median_pct:.1f} % | {row.its_median_pct:.1f} %" in text_of("README.md")


def test_the_stated_coverage_is_the_shipped_scoreboards():
    scores = dataset("scoreboard").query("model == 'viscnb'").set_index(["dataset", "subset", "task"])
    stated = {key: f"{row['coverage_pct']:.0f} ({row['count']:,})" for key, row in scores.iterrows()}
    tasks = ["gravity", "gravity and assay", "one reading", "two or more readings"]
    tasks += ["boiling point and gravity", "boiling point"]
    rows = re.findall(r"^\|(.* \d+ \([\d,]+\) .*)\|$", text_of("docs/accuracy.md"), re.MULTILINE)
    assert len(rows) > 5
    for oils, subset, *cells in ([cell.strip() for cell in row.split("|")] for row in rows):
        assert cells == [stated.get((oils, subset, task), "") for task in tasks]


def test_the_readme_states_the_worst_coverage_beside_the_usual_one():
    scores = dataset("scoreboard").query("model == 'viscnb'")
    crudes = scores.query("dataset == 'ADIOS crudes' and subset == 'all'")["coverage_pct"]
    fuels = scores.query("dataset == 'ADIOS distillate fuels' and subset == 'distillate'")
    fuels = fuels[fuels["task"].isin(["one reading", "boiling point and gravity", "boiling point"])]["coverage_pct"]
    by_case = scores.set_index(["dataset", "task", "subset"])["coverage_pct"]
    gelled = by_case["ADIOS crudes", "gravity", "near or below the pour point"]
    readme = " ".join(text_of("README.md").split())
    assert f"held {crudes.min():.0f} to {crudes.max():.0f} % of the readings of crudes" in readme
    assert f"only {fuels.min():.0f} to {fuels.max():.0f} % of those of distillate fuels" in readme
    assert f"only {gelled:.0f} % of the readings near or below the pour point" in readme


def test_every_public_name_and_data_file_is_documented():
    assert [name for name in viscnb.__all__ if f"`{name}" not in text_of("docs/architecture.md")] == []
    assert [path.name for path in DATA.iterdir() if path.name not in text_of("data/README.md") + "README.md"] == []


def documented_parameters(docstring):
    """The names in a numpydoc docstring's lists of parameters."""
    _, *parts = re.split(r"^(\w[\w ]*)\n---+$", docstring, flags=re.MULTILINE)
    lists = [text for title, text in zip(parts[::2], parts[1::2], strict=True) if title.endswith("Parameters")]
    entries = re.findall(r"^\S[^:\n]*", "".join(lists), flags=re.MULTILINE)
    return set(re.findall(r"\w+", " ".join(entries)))


@pytest.mark.parametrize("name", PUBLIC_FUNCTIONS)
def test_a_public_function_documents_each_parameter_and_has_an_example(name):
    function = PUBLIC_FUNCTIONS[name]
    docstring = inspect.getdoc(function) or ""
    parameters = inspect.signature(function).parameters.values()
    named = {parameter.name for parameter in parameters if parameter.kind != parameter.VAR_KEYWORD}
    assert named - documented_parameters(docstring) == set()
    examples = doctest.DocTestParser().get_examples(docstring)
    calls = [example for example in examples if f"{function.__name__}(" in example.source]
    assert any(doctest.SKIP not in example.options for example in calls), "no example that runs calls it"
    # As a reader would paste it, with nothing imported beforehand.
    pasted = doctest.DocTestParser().get_doctest(docstring, {}, name, None, 0)
    assert doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(pasted).failed == 0
