"""Exercises on the site: `keys` turns each into data, and `forms` puts it on its page."""
