"""The papers' tables: each has its source and units, and is consistent with itself."""

import tomllib

import pytest

from schisto import describe, load
from schisto.data.tables import FOLDER

CATALOGUE = tomllib.loads((FOLDER / "sources.toml").read_text(encoding="utf-8"))


def test_every_file_is_in_the_catalogue():
    assert sorted(path.stem for path in FOLDER.glob("*.csv")) == sorted(CATALOGUE)


@pytest.mark.parametrize("name", CATALOGUE)
def test_every_column_is_explained_and_filled(name):
    table = load(name)
    assert [table.index.name, *table.columns] == list(CATALOGUE[name]["columns"])
    assert table.notna().all(axis=None)
    assert repr(describe(name)).startswith(CATALOGUE[name]["source"])


def test_counts_are_nested():
    surveys, cohorts = load("virgem_das_gracas_surveys"), load("virgem_das_gracas_cohorts")
    assert ((surveys.treated <= surveys.infected) & (surveys.infected <= surveys.tested)).all()
    assert (cohorts.retested <= surveys.tested[cohorts.index]).all()


def test_mean_contacts_follow_from_the_totals():
    table = load("water_contact_communities")
    assert (table.contacts / table.studied).round(2).tolist() == table.contacts_per_person.tolist()
    assert (table.contacts / table.sites).round(1).tolist() == table.contacts_per_site.tolist()


def test_an_unknown_name_lists_the_known_ones():
    with pytest.raises(ValueError, match=r"no table called 'surveys'.*virgem_das_gracas_surveys"):
        load("surveys")
