"""Pytest plugin: hand the outputs that nbval computes to the site's build, to save a second execution."""

import copy

import pytest
from jupyter_cache import get_cache
from nbval.plugin import IPyNbCell

from tools.website.execution import PRINT_KEYS, cache_folder, store

PASSED = pytest.StashKey[list]()


def pytest_addoption(parser):
    parser.addoption("--fill-cache", action="store_true", help="let the site use what passes nbval")


def pytest_configure(config):
    # The workers start later, and would race to create the database.
    if config.getoption("--fill-cache"):
        get_cache(cache_folder(config.rootpath)).list_cache_records()


def printed(kernel, code):
    messages = []
    reply = kernel.execute_interactive(code, timeout=300, output_hook=messages.append)
    assert reply["content"]["status"] == "ok", "\n".join(reply["content"]["traceback"])
    return "".join(each["content"]["text"] for each in messages if each["msg_type"] == "stream")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item):
    result = yield  # A cell that fails raises here, so its notebook is never stored.
    if isinstance(item, IPyNbCell) and item.config.getoption("--fill-cache"):
        passed = item.parent.stash.setdefault(PASSED, [])
        passed.append(item.test_outputs)
        if len(passed) == sum(cell.cell_type == "code" for cell in item.parent.nb.cells):
            notebook = copy.deepcopy(item.parent.nb)
            code = (cell for cell in notebook.cells if cell.cell_type == "code")
            for cell, outputs in zip(code, passed, strict=True):
                cell.outputs = outputs
            keys = printed(item.parent.kernel.kc, PRINT_KEYS)
            store(get_cache(cache_folder(item.config.rootpath)), item.path, notebook, keys)
    return result
