"""Each fault of the sources, as a literal rendering of the printed statement and an input that breaks it."""
