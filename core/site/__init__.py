"""A Site: a radar over a place, where each range gate sees other ground."""
