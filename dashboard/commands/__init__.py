"""One module a command. None but ``serve`` imports Panel."""
