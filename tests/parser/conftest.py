import pytest
from tiny import TINY

from camr.corpus import read, write
from camr.corpus.sample import sample_files
from camr.parser import Parser, train
from camr.parser.training.objective import Objective

# Between them: implicit concepts, a name, a number, a frame, character anchors, re-entrancy, coreference and a swap.
FEW = """
# ::id 1
# ::snt 他 想 在 家 里 吃 两 个 饺子 。
(x2 / 想-01 :arg0() (x1 / 他) :arg1() (x6 / 吃-01 :arg0() x1 :location(x3_x5/在里) (x4 / 家)
    :arg1() (x9 / 饺子 :quant() (x7 / 2) :cunit() (x8 / 个))))

# ::id 2
# ::snt 王 明 没有 照 过 相 ， 我 问 他 。
(x20 / and :op1() (x4_x6 / 照相-01 :polarity() (x3 / -) :aspect() (x5 / 过)
    :arg0() (x21 / person :name() (x1_x2 / name :op1 x1/王 :op2 x2/明)))
    :op2() (x9 / 问-01 :arg0() (x8 / 我) :arg1() (x10 / x21)))

# ::id 3
# ::snt 把 书 放在 桌上 ！
(x3_1 / 放-01 :arg1(x1/把) (x2 / 书) :arg2(x3_2/在) (x4_2 / 上 :op1() (x4_1 / 桌)) :mode() (x5 / imperative))

# ::id 4
# ::snt 书 我 想 买
(x3 / 想-01 :arg0() (x2 / 我) :arg1() (x4 / 买-01 :arg1() (x1 / 书)))
"""


@pytest.fixture(scope="session")
def few(tmp_path_factory):
    path = tmp_path_factory.mktemp("data") / "few.txt"
    path.write_text(FEW, "utf-8")
    return path


@pytest.fixture(scope="session")
def talk(tmp_path_factory):
    """Forty sentences of the sample."""
    path = tmp_path_factory.mktemp("data") / "talk.txt"
    write(read(next(path for path in sample_files() if path.stem == "talk"))[:40], path)
    return path


@pytest.fixture(scope="session")
def tiny(tiny_encoder):
    """Overrides for a tiny network, with more of them."""
    return lambda *more: [*TINY, f"network.encoder={tiny_encoder}", *more]


@pytest.fixture(scope="session")
def model(few, tiny, tmp_path_factory):
    """The folder of a network that has learnt the few sentences by heart."""
    folder = tmp_path_factory.mktemp("model")
    repeated = folder.with_name(f"{folder.name}.txt")
    write(read(few) * 100, repeated)
    overrides = tiny("training.epochs=2", "network.dropout=0", "network.token_dropout=0", "optimizer.batch_tokens=64")
    return train("sample", train=repeated, dev=few, test=few, out=folder, overrides=overrides)


@pytest.fixture(scope="session")
def parser(model):
    return Parser.load(model, precision="fp32")


@pytest.fixture
def encoded(monkeypatch):
    """The token ids of each window that a frozen encoder reads."""
    from camr.parser.network.encoder.frozen import FrozenEncoder

    seen, compute = [], FrozenEncoder._compute
    monkeypatch.setattr(FrozenEncoder, "_compute", lambda self, ids: seen.extend(map(tuple, ids)) or compute(self, ids))
    return seen


@pytest.fixture
def beaten_start(monkeypatch):
    """Epoch 0 scores nothing, so that a trained epoch is saved however little it has learnt."""
    measure, factors = Objective.measure, iter([0])

    def scaled(*arguments):
        factor = next(factors, 1)
        return {name: factor * value for name, value in measure(*arguments).items()}

    monkeypatch.setattr(Objective, "measure", scaled)
