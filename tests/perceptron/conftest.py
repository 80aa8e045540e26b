import pytest

from camr.corpus import read, write
from camr.parser import Parser, train

# Between them: every kind of action, a name, a number, a frame, a gap, and characters as nodes and as relation words.
LESSONS = """
# ::id 1
# ::snt 她 想 在 店 里 喝 三 杯 茶 。
(x2 / 想-01 :arg0() (x1 / 她) :arg1() (x6 / 喝-01 :arg0() x1 :location(x3_x5/在里) (x4 / 店)
    :arg1() (x9 / 茶 :quant() (x7 / 3) :unit() (x8 / 杯))))

# ::id 2
# ::snt 李 华 不 帮 这 忙 ， 我 怪 他 。
(x20 / causation :arg1() (x4_x6 / 帮忙-01 :polarity() (x3 / -) :mod() (x5 / 这)
    :arg0() (x21 / person :name() (x1_x2 / name :op1 x1/李 :op2 x2/华)))
    :arg2() (x9 / 怪-01 :arg0() (x8 / 我) :arg1() (x10 / x21)))

# ::id 3
# ::snt 把 画 挂在 墙上 ！
(x3_1 / 挂-01 :arg1(x1/把) (x2 / 画) :arg2(x3_2/在) (x4_2 / 上 :op1() (x4_1 / 墙)) :mode() (x5 / imperative))

# ::id 4
# ::snt 饭 你 该 吃
(x3 / 该-01 :arg0() (x2 / 你) :arg1() (x4 / 吃-01 :arg1() (x1 / 饭)))
"""


@pytest.fixture(scope="session")
def lessons(tmp_path_factory):
    path = tmp_path_factory.mktemp("lessons") / "lessons.txt"
    path.write_text(LESSONS, "utf-8")
    return path


@pytest.fixture(scope="session")
def drill(lessons):
    """The lessons ten times over, so that no word is new to any tenth of the corpus."""
    path = lessons.with_name("drill.txt")
    write(read(lessons) * 10, path)
    return path


@pytest.fixture(scope="session")
def teach(lessons, drill):
    """Train a small perceptron on the lessons, with more settings."""

    def run(folder, *settings, **options):
        overrides = ["perceptron.table_bits=18", "training.epochs=1", *settings]
        return train("perceptron", **{"train": drill, "dev": lessons, **options}, out=folder, overrides=overrides)

    return run


@pytest.fixture(scope="session")
def taught(teach, tmp_path_factory):
    return teach(tmp_path_factory.mktemp("taught"), "training.epochs=3")


@pytest.fixture(scope="session")
def perceptron(taught):
    return Parser.load(taught)
