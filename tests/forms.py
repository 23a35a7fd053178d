"""An exercise's form on a bare page, and a quick way to put many answers through it."""

from importlib.resources import files

from schisto.checks.hints import ROUNDING, WORDS
from tools.website.exercises import markup
from tools.website.exercises.forms import SCRIPTS

WEBSITE = files("tools.website")
SUBMIT = """(form, answers) => answers.map(given => {
    const inputs = [...form.querySelectorAll('input')];
    inputs.forEach((input, i) => {
        if (input.type == 'text') input.value = given[i];
        else input.checked = given.includes(input.value);
    });
    form.requestSubmit();
    return [given, form.dataset.state, form.querySelector('[role=status]').textContent];
})"""


def load_form(page, key):
    """Show one exercise, with the site's own markup and scripts, and return its form."""
    if "verdicts" in key:
        fields = "".join(f"{markup.option_opening(key, letter)}{letter}</label>" for letter in "abcdef")
    else:
        fields = markup.boxes(key, "answer = ...  # " + ", then ".join(x["place"] for x in key["parts"]))
    data = markup.as_json({"exercises": {}, "words": WORDS, "rounding": ROUNDING})
    paths = ["templates/storage.js", *(f"static/{name}" for name in ("page.js", *SCRIPTS))]
    page.goto("about:blank")
    page.set_content(
        f'<script type="application/json" id="schisto-page">{data}</script>'
        + markup.opening(key) + fields + markup.closing()
        + "".join(f"<script>{(WEBSITE / path).read_text('utf-8')}</script>" for path in paths)
    )  # fmt: skip
    return page.locator("form")


def submit(form, *answers):
    """Return [answer, state, message] for each answer, which lists the text of each box or the letters."""
    return form.evaluate(SUBMIT, list(answers))
