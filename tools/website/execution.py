"""Sphinx extension: executes the changed notebooks side by side, before Sphinx reads them one at a time."""

import hashlib
import json
import os
import shutil
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import nbformat
from jupyter_cache import get_cache
from jupyter_cache.base import CacheBundleIn, JupyterCacheAbstract
from nbformat.v4 import new_code_cell
from sphinx.application import Sphinx
from sphinx.config import Config

from ..refresh import executed

KEYS = Path(__file__).resolve().parent / "exercises" / "keys.py"
#: Run after a notebook's last cell, this prints its exercises' keys, as the site's forms need them.
PRINT_KEYS = f"__import__('runpy').run_path({str(KEYS)!r})['print_all'](globals())"


def cache_folder(root: Path) -> Path:
    """Name the cache after the code and the pins, so that no output or key outlives a change to either."""
    digest = hashlib.sha256()
    for pattern in ("requirements.txt", "schisto/**/*", "tools/website/exercises/keys.py"):
        for path in sorted(root.glob(pattern)):
            if path.is_file() and path.suffix not in (".pyc", ".js", ".css"):
                digest.update(path.name.encode() + path.read_bytes())
    folder = root / "_build" / ".executed" / digest.hexdigest()[:16]
    for stale in set(folder.parent.glob("*")) - {folder}:
        shutil.rmtree(stale, ignore_errors=True)
    folder.mkdir(parents=True, exist_ok=True)
    return folder


def choose_cache(app: Sphinx, config: Config) -> None:
    # Sphinx reads every page again when this setting changes.
    config.nb_execution_cache_path = str(cache_folder(Path(app.srcdir)))


def is_cached(cache: JupyterCacheAbstract, path: Path) -> bool:
    try:
        return bool(cache.match_cache_notebook(nbformat.read(path, as_version=4)))
    except KeyError:
        return False


def executed_with_keys(path: Path) -> tuple[nbformat.NotebookNode, str]:
    notebook = executed(path, new_code_cell(PRINT_KEYS))
    return notebook, notebook.cells.pop().outputs[0].text


def store(cache: JupyterCacheAbstract, path: Path, notebook: nbformat.NotebookNode, keys: str) -> None:
    """Cache an executed notebook, with what PRINT_KEYS printed."""
    notebook.metadata["exercise_keys"] = keys
    cache.cache_notebook_bundle(CacheBundleIn(notebook, str(path)), overwrite=True)


def stored_keys(cache: JupyterCacheAbstract, path: Path) -> dict[str, dict[str, Any]]:
    """Return the key of each of a notebook's exercises, by its number."""
    record = cache.match_cache_notebook(nbformat.read(path, as_version=4))
    return json.loads(cache.get_cache_bundle(record.pk).nb.metadata["exercise_keys"])


def fill_cache(app: Sphinx, env: Any, pages: list[str]) -> None:
    if env.mystnb_config.execution_mode != "cache":
        return
    cache = get_cache(env.mystnb_config.execution_cache_path)
    paths = (Path(env.doc2path(page)) for page in pages)
    stale = [path for path in paths if path.suffix == ".ipynb" and not is_cached(cache, path)]
    with ProcessPoolExecutor(min(os.cpu_count() or 1, 4), get_context("spawn")) as pool:
        for path, run in [(path, pool.submit(executed_with_keys, path)) for path in stale]:
            # MyST-NB runs a notebook that failed once more, and reports the error with its place.
            if not run.exception():
                store(cache, path, *run.result())
                print(f"Executed {path.relative_to(app.srcdir)}", flush=True)


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("config-inited", choose_cache)
    app.connect("env-before-read-docs", fill_cache)
    return {"parallel_read_safe": True}
