"""The papers' tables, and how to read them."""
