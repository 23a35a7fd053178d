"""What builds the book. Nothing here is installed with `schisto`."""
