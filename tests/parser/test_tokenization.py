import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from camr.parser.network.encoder.pretrained import fetch_encoder
from camr.parser.network.runtime.batches import batches, shuffled_batches


@pytest.fixture(scope="module")
def tokenizer(tiny_encoder):
    return fetch_encoder(str(tiny_encoder))[1]


@pytest.mark.parametrize("length", [1, 62, 63, 64, 200])
def test_every_character_finds_its_token_in_some_window(tokenizer, length):
    text = ("他想在家里吃饺子" * 25)[:length]
    (sentence,) = tokenizer([list(text)])
    assert max(map(len, sentence.windows)) <= 64
    assert (len(sentence.windows) == 1) == (length <= 62)
    ids = np.concatenate(sentence.windows)[sentence.rows]
    assert "".join(map(tokenizer.tokenizer.id_to_token, ids)) == text


def test_a_users_special_token_is_text(tokenizer):
    (sentence,) = tokenizer([["他", "[SEP]", "家"]])
    assert sentence.windows[0].count(tokenizer.tokenizer.token_to_id("[SEP]")) == 1


def test_only_latin_words_keep_a_space(tokenizer):
    (sentence,) = tokenizer([["他", "New", "York", "家"]])
    assert (sentence.text, sentence.starts) == ("他New York家", [0, 1, 5, 9])


@given(st.lists(st.integers(1, 50), min_size=1), st.integers(1, 120))
def test_batches_hold_everything_once_within_the_budget(sizes, budget):
    for groups in (batches(sizes, budget), shuffled_batches(sizes, budget, np.random.default_rng(0))):
        assert sorted(index for group in groups for index in group) == list(range(len(sizes)))
        assert all(len(group) == 1 or len(group) * max(sizes[index] for index in group) <= budget for group in groups)
