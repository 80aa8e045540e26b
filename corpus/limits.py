"""The largest input that the readers take. Each limit is far above real use; past it comes a refusal."""

MAX_WORDS = 1000
MAX_SENTENCE_CHARS = 20_000
MAX_NODES = 10_000
MAX_EDGES = 50_000
MAX_DEPTH = 10_000
# JSON Lines puts a graph on a line, so one figure serves for a line and for the text of a graph.
MAX_LINE_CHARS = 5_000_000
MAX_TITLE_LINES = 5  # A title or a licence may stand above the data.
