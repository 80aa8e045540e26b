"""What `camr check` finds in a graph that reads well."""

import pytest

from camr.corpus import InputError, read
from camr.corpus.io import loads
from camr.corpus.sample import sample_files
from camr.parser.slips.finding import find_slips
from camr.parser.slips.inventory import Inventory

CAMR = Inventory(["camr"])
GOOD = """# ::snt 他 因 高血压 ， 三 天 没 来 沪 买 iPhone ？
# ::wid x1_他 x2_因 x3_高血压 x4_， x5_三 x6_天 x7_没 x8_来 x9_沪 x10_买 x11_iPhone x12_？
(x8 / 来-01 :arg0() (x1 / 他)
    :cause(x2/因) (x3 / 高血压)
    :duration() (x20 / temporal-quantity :quant() (x5 / 3) :unit() (x6 / 天))
    :polarity() (x7 / -) :mode() (x12 / interrogative)
    :arg1() (x21 / city :name() (x9 / name :op1 x9/上海))
    :purpose() (x10 / 买-01 :arg1() (x11 / iphone)))
"""


def slips(text, inventory=CAMR, frames=None):
    return [
        f"{problem}. {remedy}"
        for problem, remedy, _ in find_slips(inventory, frames or {}, *loads(text, format="camr"))
    ]


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        (":cause", ":cuase", "Did you mean :cause?"),
        (":cause", ":cuase-of", "Did you mean :cause-of?"),
        (":arg0", ":arg8", "':arg8' is not in the inventory"),
        ("temporal-quantity", "temporal-quanity", "Did you mean temporal-quantity?"),
        ("interrogative", "interogative", "Did you mean interrogative?"),
        (":cause", ":arg0", "'来-01' has :arg0 2 times"),
        ("x8 / 来-01", "x30 / causation", "'causation' has no :arg0 in its frame. Use one of arg1, arg2."),
        ("x3 / 高", "x4 / 高", "'高血压' is anchored on x4, which is '，'"),
        ("x1 / 他", "x1 / 医生", "'医生' is anchored on x1"),
        ("x5 / 3", "x5 / 5", "'5' is anchored on x5"),
        ("x5 / 3", "x6 / 3", "'3' is anchored on x6"),
        ("x5 / 3", "x5 / 30", "'30' is anchored on x5"),
        ("x3 / 高血压", "x3 / 低血压", "'低血压' is anchored on x3"),
        ("来-01", "来-O1", "no sense of two digits"),
        ("city", "c1ty", "Did you mean city?"),
        ("x2/因", "x4/，", "the relation word of :cause is x4"),
        (":purpose", ":op3", "has :op3 but not the one before it"),
        ("x7 / -", "x8 / -", "'-' is anchored on x8"),
        ("x21 / city", "x4 / city", "'city' is anchored on x4"),
        ("x9/上海", "x9/北京", "'北京' is anchored on x9"),
        ("::snt 他 因 高血压", "::snt 他 因 高 血压", "camr resplit"),
    ],
)
def test_a_slip_is_found_and_nothing_else(right, wrong, message):
    assert slips(GOOD) == []
    [found] = slips(GOOD.replace(right, wrong))
    assert message in found


def test_a_dictionary_defines_numbered_roles():
    assert slips(GOOD, frames={"来-01": frozenset({"arg0"})}) == ["'来-01' has no :arg1 in its frame. Use one of arg0."]


@pytest.mark.parametrize(
    ("words", "concept"),
    [
        ("九八年", "1998"),
        ("三 到 五万", "30000"),
        ("5%", "0.05"),
        ("$", "美元"),
        ("好象", "像-01"),
        ("还是", "interrogative"),
    ],
)
def test_a_usual_rewriting_is_no_slip(words, concept):
    assert slips(f"# ::snt {words} 来\n(x1 / {concept})") == []


def test_a_corpus_names_its_own_inventory(saved):
    own = GOOD.replace(":cause", ":reason").replace("city", "town")
    more = str(saved("\ufeff# 我们的\r\n:Reason, town  # 镇\r\n", "list"))
    assert (len(slips(own)), slips(own, Inventory(["camr", more]))) == (2, [])
    assert (slips(own, used := Inventory([str(saved(own))])), len(slips(GOOD, used))) == ([], 2)
    assert len(slips(own, Inventory([str(saved("role\n:reason()、:arg0"))]))) > len(slips(own))
    with pytest.raises(InputError, match="no colons"):
        Inventory([str(saved("arg0\nreason"))])
    with pytest.raises(InputError, match="input:2: '原因' is no role"):
        Inventory([str(saved(":arg0\n:reason 原因"))])


def test_the_command_points_at_the_slip_and_fails_only_if_strict(camr):
    text = f"{GOOD}\n{GOOD.replace(':cause', ':cuase')}"
    result = camr("check", "-", stdin=text)
    assert (result.returncode, result.stdout.split(" warning:")[0]) == (0, "<stdin>:13:5:")
    assert camr("check", "-", "--strict", stdin=text).returncode == 1


def alarms(paths):
    return sum(1 for path in paths for graph in read(path) for _ in find_slips(CAMR, {}, graph))


def test_the_manuals_count_on_our_corpus():
    assert alarms(path for split in ("train", "dev", "test") for path in sample_files(split)) == 16


def test_the_manuals_count_on_the_little_prince(data):
    assert alarms((data / "little-prince").glob("blj_*.txt")) == 44
    assert alarms((data / "english-amr").glob("*.txt")) == 0
