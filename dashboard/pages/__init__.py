"""One module a page, each with a ``view`` function: figures, controls and words, arranged."""
