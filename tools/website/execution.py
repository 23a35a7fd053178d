"""Sphinx extension: executes the changed notebooks side by side, before Sphinx reads them one at a time."""

import hashlib
import os
import shutil
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import nbformat
from jupyter_cache import get_cache
from jupyter_cache.base import CacheBundleIn, JupyterCacheAbstract
from sphinx.application import Sphinx
from sphinx.config import Config

from ..refresh import executed


def cache_folder(root: Path) -> Path:
    """Name the cache after the package and the pins, so that no output outlives a change to either."""
    digest = hashlib.sha256()
    for pattern in ("requirements.txt", "schisto/**/*"):
        for path in sorted(root.glob(pattern)):
            if path.is_file() and path.suffix != ".pyc":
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


def fill_cache(app: Sphinx, env: Any, pages: list[str]) -> None:
    if env.mystnb_config.execution_mode != "cache":
        return
    cache = get_cache(env.mystnb_config.execution_cache_path)
    paths = (Path(env.doc2path(page)) for page in pages)
    stale = [path for path in paths if path.suffix == ".ipynb" and not is_cached(cache, path)]
    with ProcessPoolExecutor(min(os.cpu_count() or 1, 4), get_context("spawn")) as pool:
        for path, run in [(path, pool.submit(executed, path)) for path in stale]:
            # MyST-NB runs a notebook that failed once more, and reports the error with its place.
            if not run.exception():
                cache.cache_notebook_bundle(CacheBundleIn(run.result(), str(path)), overwrite=True)
                print(f"Executed {path.relative_to(app.srcdir)}", flush=True)


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("config-inited", choose_cache)
    app.connect("env-before-read-docs", fill_cache)
    return {"parallel_read_safe": True}
