"""Pytest plugin: once nbval has run a notebook, test its exercises and explorers in the same kernel."""

import functools
import json
import re
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

import pytest
from nbval.plugin import IPyNbFile

from browsing import assert_agrees, assert_sliders_matter, calculator, chromium, description_in
from forms import load_form, submit

# One browser serves every notebook. Playwright keeps an event loop running, so it needs a thread to itself.
BROWSER, OPEN = ThreadPoolExecutor(1), ExitStack()


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector):
    report = yield
    if isinstance(collector, IPyNbFile) and report.passed:
        # The scratch work comes last, since it spoils the kernel.
        for check, wanted in (
            (check_exercises, exercise_ids),
            (check_forms, exercise_ids),
            (check_explorers, descriptions),
            (check_scratch_work, exercise_ids),
        ):
            if wanted(collector.nb):
                report.result.append(
                    pytest.Function.from_parent(collector, name=check.__name__, callobj=check)
                )
    return report


def exercise_ids(notebook):
    prose = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    return re.findall(r"(?m)^### Exercise (\S+)$", prose)


def descriptions(notebook):
    pages = (
        o.get("data", {}).get("text/html", "") for cell in notebook.cells for o in cell.get("outputs", [])
    )
    return [description_in(markup) for markup in pages if 'class="schisto-explorer"' in markup]


def execute(request, code):
    """Run code in the notebook's kernel, and return the text of what it displays."""
    shown = []
    kernel = request.node.parent.kernel.kc
    reply = kernel.execute_interactive(
        code, timeout=300, output_hook=lambda each: shown.append(each["content"])
    )
    assert reply["content"]["status"] == "ok", "\n".join([code, *reply["content"]["traceback"]])
    return "\n".join(each["data"]["text/plain"] for each in shown if "data" in each)


def ask(request, tmp_path, probe, *arguments, module="probes.py"):
    answer, probes = tmp_path / "answer.json", Path(__file__).with_name(module)
    code = (
        "import json as _json, pathlib as _pathlib, runpy as _runpy, sys as _sys\n"
        f"_sys.path.append({str(probes.parent.parent)!r})\n"
        f"_answer = _runpy.run_path({str(probes)!r})[{probe!r}](globals(), *{arguments!r})\n"
        f"_pathlib.Path({str(answer)!r}).write_text(_json.dumps(_answer))"
    )
    execute(request, code)
    return json.loads(answer.read_text())


def check_exercises(request, tmp_path):
    """Each solution cell has already passed its own check, or nbval would have failed it."""
    exercises = ask(request, tmp_path, "exercises")
    assert sorted(exercises) == sorted(exercise_ids(request.node.parent.nb))
    for number, said in exercises.items():
        assert said["right"] == f"Exercise {number}: correct."
        assert said["wrong"].startswith(f"Exercise {number}: not yet.")
        assert said["blank"].startswith(f"Exercise {number}: not answered yet.")
        for hint, reply in said["mistakes"]:
            assert reply == f"Exercise {number}: not yet. {hint}"


def check_scratch_work(request, tmp_path):
    """Before each answer, give every symbol a number. Before each solution, and the keys, every name too."""
    cells = request.node.parent.nb.cells
    tagged = {
        tag: [c for c in cells if tag in c.metadata.get("tags", [])] for tag in ("keys", "answer", "solution")
    }
    keys, before = tagged["keys"][0].source, ask(request, tmp_path, "exercises")
    symbols, others = ask(request, tmp_path, "names")
    execute(request, "_names_before_the_test = dict(globals())")
    for answer, solution in zip(tagged["answer"], tagged["solution"], strict=True):
        execute(request, " = ".join([*symbols, "_number", "2"]))
        assert "not answered yet" in execute(request, answer.source)
        execute(request, " = ".join([*symbols, *others, "sum", "max", "min", "float", "2"]))
        assert execute(request, solution.source) == "\n".join(x.data["text/plain"] for x in solution.outputs)
        if solution is tagged["solution"][-1]:
            execute(request, keys)
        execute(request, "globals().update(_names_before_the_test); del sum, max, min, float")
    assert ask(request, tmp_path, "exercises") == before

    execute(request, " = ".join([*symbols, "_number", "2"]))
    for number, said in ask(request, tmp_path, "formulas_as_typed").items():
        assert "in place of the symbol" in said, number


@functools.cache
def shared_page():
    return calculator(OPEN.enter_context(chromium()))


def compare(description, frames):
    return assert_agrees(shared_page(), description, frames)


def pytest_sessionfinish():
    BROWSER.submit(OPEN.close).result()


def on_the_page(key, answers):
    with shared_page().context.browser.new_page() as page:
        return submit(load_form(page, key), *answers)


def check_forms(request, tmp_path):
    """The site says what the notebook says, of each solution, each listed mistake and each general slip."""
    cells = (cell for cell in request.node.parent.nb.cells if "solution" in cell.metadata.get("tags", []))
    results = (cell.outputs[-1].data["text/plain"] for cell in cells)
    solutions = dict(re.fullmatch(r"(?s).*? exercise (\S+): (.*)", text).groups() for text in results)
    exercises = ask(request, tmp_path, "cases", solutions, module="slips.py")
    assert sorted(exercises) == sorted(exercise_ids(request.node.parent.nb))
    for each in exercises.values():
        answers = [given for given, _, _ in each["cases"]]
        said = BROWSER.submit(on_the_page, each["key"], answers).result()
        assert [pair for pair in zip(said, each["cases"], strict=True) if pair[0] != pair[1]] == []
        assert said[0][1] == "right"
    print(f"{sum(len(each['cases']) for each in exercises.values())} answers went through both faces")


def check_explorers(request, tmp_path):
    references, saved = ask(request, tmp_path, "explorers"), descriptions(request.node.parent.nb)
    assert sorted(references) == sorted(description["title"] for description in saved)
    for description in saved:
        assert_sliders_matter(description, references[description["title"]])
    gaps = [BROWSER.submit(compare, each, references[each["title"]]).result() for each in saved]
    print(f"Largest gap between the browser and SciPy: {max(gaps):.1e} of an axis")
