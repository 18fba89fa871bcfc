"""The stages in order, for the Snakefile and for `screen()`."""
