"""The papers' tables, each with its source and units."""

import tomllib
from html import escape
from pathlib import Path
from typing import Any

import pandas as pd

from ..typesetting import Output

FOLDER = Path(__file__).parent


def _entry(name: str) -> dict[str, Any]:
    catalogue = tomllib.loads((FOLDER / "sources.toml").read_text(encoding="utf-8"))
    if name not in catalogue:
        raise ValueError(f"There is no table called {name!r}. Choose from: {', '.join(catalogue)}.")
    return catalogue[name]


def load(name: str) -> pd.DataFrame:
    """Read one of the papers' tables, with its first column as the index.

    Examples
    --------
    >>> int(load("virgem_das_gracas_surveys").loc[2001, "tested"])
    571
    """
    _entry(name)
    return pd.read_csv(FOLDER / f"{name}.csv", index_col=0, encoding="utf-8")


def describe(name: str) -> Output:
    """Say where a table comes from, and what each column holds, in what unit."""
    entry = _entry(name)
    columns = entry["columns"].items()
    items = "".join(
        f"<li><code>{escape(column)}</code>: {escape(meaning)}</li>" for column, meaning in columns
    )
    text = "\n".join([entry["source"], *(f"{column}: {meaning}" for column, meaning in columns)])
    return Output(text, f"<p>{escape(entry['source'])}</p><ul>{items}</ul>")
