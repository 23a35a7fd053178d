"""An exercise's form on a bare page, and a quick way to put many answers through it."""

from importlib.resources import files

from schisto.checks.hints import ROUNDING, WORDS
from schisto.explorer.web import as_json
from tools.website.bundles import bundle
from tools.website.exercises import markup

STORAGE = files("tools.website") / "templates/storage.js"
SUBMIT = """(form, answers) => answers.map(given => {
    const inputs = [...form.querySelectorAll('input')];
    inputs.forEach((input, i) => {
        if (input.type == 'text') input.value = given[i];
        else input.checked = given.includes(input.value);
    });
    delete form.dataset.state;
    form.requestSubmit();
    return [given, form.dataset.state, form.querySelector('[role=status]').textContent];
})"""


def load_form(page, key):
    """Show one exercise, with the site's own markup and scripts, and return its form."""
    if "verdicts" in key:
        fields = "".join(f"{markup.option_opening(key, letter)}{letter}</label>" for letter in "abcdef")
    else:
        fields = markup.boxes(key, "answer = ...  # " + ", then ".join(x["place"] for x in key["parts"]))
    data = as_json({"exercises": {}, "words": WORDS, "rounding": ROUNDING})
    scripts = [STORAGE.read_text(encoding="utf-8"), bundle("page.js"), bundle("exercises.js")]
    page.goto("about:blank")
    page.set_content(
        f'<script type="application/json" id="schisto-page">{data}</script>'
        + markup.opening(key) + fields + markup.closing()
        + "".join(f"<script>{script}</script>" for script in scripts)
    )  # fmt: skip
    return page.locator("form")


def submit(form, *answers):
    """Return [answer, state, message] for each answer, which lists the text of each box or the letters."""
    return form.evaluate(SUBMIT, list(answers))
