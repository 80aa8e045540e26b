import pytest

from camr.corpus.io import loads

HEADER = "sid\tnid1\tconcept1\tcoref1\trel\trid\tralign\tnid2\tconcept2\tcoref2\n\n"


@pytest.fixture(scope="session")
def graph():
    """One graph from its words and its CAMR text."""
    return lambda words, text, name="1": loads(f"# ::id {name}\n# ::snt {words}\n{text}\n")[0]


@pytest.fixture(scope="session")
def tuple_text():
    """A file of tuples from rows whose cells are parted by spaces."""
    return lambda rows: HEADER + "".join("\t".join(row.split()) + "\n" for row in rows.strip().splitlines())
