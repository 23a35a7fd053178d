"""Figures with sliders. `parts` and `frames` declare one; `lab` and `web` are its faces."""
