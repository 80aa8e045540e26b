"""Fetch a Hugging Face encoder, and rebuild one from a model folder. Neither runs code that comes with it."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import transformers
from torch import nn
from transformers import AutoConfig, AutoModel, AutoTokenizer, PreTrainedModel
from transformers.initialization import no_init_weights

from camr.corpus.errors import ConfigError
from camr.parser.hub import quiet_hub
from camr.parser.network.tokenization import SentenceTokenizer, TokenizerFacts

_LONGEST_WINDOW = 512


def fetch_encoder(name: str) -> tuple[PreTrainedModel, SentenceTokenizer]:
    remedy = "Set network.encoder to a Hugging Face id that you can reach, or to a folder that holds one."
    try:
        with _quiet():
            tokenizer = AutoTokenizer.from_pretrained(name, trust_remote_code=False)
            # Left to itself, transformers fetches GPU kernels from the hub, which are code.
            model = AutoModel.from_pretrained(name, trust_remote_code=False, use_kernels=False, dtype="float32")
    except Exception as error:  # The hub, its HTTP client and the tokenizers each have errors of their own.
        reason = (str(error).strip() or type(error).__name__).splitlines()[0]
        raise ConfigError(f"Cannot load the encoder '{name}': {reason}\n{remedy}") from error
    if model.config.is_encoder_decoder or not tokenizer.is_fast:
        raise ConfigError(f"'{name}' is not an encoder with a tokenizer that gives offsets. {remedy}")
    # RoBERTa's table of positions starts after its padding index.
    skipped = getattr(getattr(model, "embeddings", None), "padding_idx", -1) + 1
    positions = getattr(model.config, "max_position_embeddings", _LONGEST_WINDOW) - skipped
    max_tokens = min(limit for limit in (tokenizer.model_max_length, positions, _LONGEST_WINDOW) if limit > 0)
    pad = tokenizer.pad_token_id or 0
    facts = TokenizerFacts(max_tokens, pad, tokenizer.mask_token_id or pad, tokenizer.unk_token_id)
    return _without_pooler(model), SentenceTokenizer(tokenizer.backend_tokenizer, facts)


def blank_encoder(folder: Path) -> PreTrainedModel:
    """The architecture that a model folder names, with weights still to be loaded."""
    with _quiet(), no_init_weights():
        config = AutoConfig.from_pretrained(folder, trust_remote_code=False, local_files_only=True)
        # A config may name an attention kernel to fetch from the hub, which is code. None takes the built-in default.
        model = AutoModel.from_config(config, trust_remote_code=False, dtype="float32", attn_implementation=None)
    return _without_pooler(model)


def encoder_layers(model: PreTrainedModel) -> list[nn.Module]:
    """The encoder's layers, lowest first; none where they share weights, as ALBERT's do."""
    depth = model.config.num_hidden_layers
    return next((list(part) for part in model.modules() if isinstance(part, nn.ModuleList) and len(part) == depth), [])


def checkpoint_activations(model: PreTrainedModel) -> None:
    if not model.supports_gradient_checkpointing:
        raise ConfigError("This encoder cannot recompute its activations. Set optimizer.gradient_checkpointing=false.")
    # transformers renamed this method within version 5.
    enable = getattr(model, "activation_checkpointing_enable", None) or model.gradient_checkpointing_enable
    enable({"use_reentrant": False})


def _without_pooler(model: PreTrainedModel) -> PreTrainedModel:
    if getattr(model, "pooler", None) is not None:
        model.pooler = None  # type: ignore[assignment]
    return model


@contextmanager
def _quiet() -> Iterator[None]:
    """Hold back the libraries' loading reports, and leave their settings as the caller had them."""
    logging = transformers.utils.logging
    verbosity, had_bars = logging.get_verbosity(), logging.is_progress_bar_enabled()
    with quiet_hub():
        logging.set_verbosity_error()
        if had_bars:
            logging.disable_progress_bar()
        try:
            yield
        finally:
            logging.set_verbosity(verbosity)
            if had_bars:
                logging.enable_progress_bar()
