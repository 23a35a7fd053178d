"""The figure style, axes and diagrams."""
