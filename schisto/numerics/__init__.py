"""The machinery under `Model`: stepping through time, searching for roots, and keeping algebra in bounds."""
