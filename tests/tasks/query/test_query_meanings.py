import pytest
from hypothesis import given
from hypothesis import strategies as st

from camr.tasks.query.meanings import linearise, normal_form, parse_production, spell, subtree_ends
from camr.tasks.query.words import known_words, split_words

terms = st.recursive(
    st.sampled_from(["all", "_", "0", "'new york'", "'a,(b'", "'湖南'"]),
    lambda inner: st.builds(
        lambda name, arguments: f"{name}({', '.join(arguments)})",
        st.sampled_from(["f", "loc_2", "省"]),
        st.lists(inner, min_size=1, max_size=3),
    ),
)


@given(terms)
def test_productions_spell_their_form_and_read_back(form):
    meaning = linearise(normal_form(form))
    assert spell(meaning) == form
    assert tuple(parse_production(str(production)) for production in meaning) == meaning


def test_productions_come_top_down_and_names_are_typed_by_their_place():
    meaning = linearise("answer(exclude(city(all), cityid(_, 'tx')))")
    assert list(map(str, meaning)) == [
        "*n:Query -> ({ answer ( *n:Term ) })",
        "*n:Term -> ({ exclude ( *n:Term , *n:Term ) })",
        "*n:Term -> ({ city ( all ) })",
        "*n:Term -> ({ cityid ( _ , *n:cityid.2 ) })",
        "*n:cityid.2 -> ({ 'tx' })",
    ]
    assert subtree_ends(meaning) == [5, 5, 3, 5, 5]


def test_spacing_is_regular_but_names_keep_their_words_apart():
    assert normal_form(" f ( ' new  york ',_ ) ") == "f('new york', _)"


@pytest.mark.parametrize("form", ["", "f(", "f()", "f(a))", "f(a,)", "f(a) g", "a, b", "f('a)", "'a'(b)", "f(a)(b)"])
def test_malformed_forms_are_refused(form):
    with pytest.raises(ValueError, match=r"not closed|out of place|empty"):
        normal_form(form)


def test_productions_must_make_one_tree():
    top, name = linearise("f('a')")
    for meaning in ([top], [top, top], [top, name, name]):
        with pytest.raises(ValueError, match="nothing"):
            spell(meaning)


def test_punctuation_goes_and_numbers_stay_whole():
    assert split_words("请问，３.５ 米　高？") == ("请问", "3.5", "米", "高")


@pytest.mark.parametrize(
    ("question", "words"),
    [
        ("加州的人口密度？", "加 州 的 人口密度"),
        ("火星的人口", "火星 的 人口"),
        ("加州 的 人口", "加 州 的 人口"),
        ("加拿大 的 人口", "加拿大 的 人口"),
    ],
)
def test_unknown_words_are_cut_into_known_ones(question, words):
    assert known_words(question, {"加", "州", "的", "人口", "密度", "人口密度"}) == tuple(words.split())
