"""Studies of a recording, where there is no truth to compare with."""
