"""What the site adds to the notebooks."""
