"""Fetch a Hugging Face encoder, and rebuild one from a model folder. Neither runs code that comes with it."""

import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Any

import transformers
from accelerate.utils import patch_environment
from transformers import AutoConfig, AutoModel, AutoTokenizer, BertTokenizer, PreTrainedModel
from transformers.initialization import no_init_weights
from transformers.utils import cached_file

from camr.corpus.errors import ConfigError
from camr.parser.failures import is_out_of_memory, with_cause
from camr.parser.network.encoder.tokenization import SentenceTokenizer, TokenizerFacts
from camr.parser.store.hub import MIRROR_REMEDY, cached_revision, downloading, quiet_hub

ENCODER_REMEDY = "Set network.encoder to a Hugging Face id, or to a whole copy of an encoder's folder."
_LONGEST_WINDOW = 512
_WEIGHTS_LISTED = 5


def fetch_encoder(name: str, revision: str = "") -> tuple[PreTrainedModel, SentenceTokenizer]:
    """The encoder in a folder or under a Hub id. One that would not work as it was trained to is refused.

    With no `revision` it is the one that `cached_revision` gives afterwards.
    """
    path = Path(name).expanduser()
    if path.exists():
        return _load(name, str(path), is_local=True)
    if name.startswith(("~", ".")) or path.is_absolute():
        raise ConfigError(f"There is no folder {path}. {ENCODER_REMEDY}")
    # The cache comes first, since an unreachable Hub is given up on only after a minute. It may be incomplete.
    with suppress(ConfigError):
        return _load(name, name, is_local=True, revision=revision or cached_revision(name))
    return _load(name, name, is_local=False, revision=revision)


def _load(name: str, source: str, is_local: bool, revision: str = "") -> tuple[PreTrainedModel, SentenceTokenizer]:
    options: dict[str, Any] = {"trust_remote_code": False, "local_files_only": is_local, "revision": revision or "main"}
    fetching = nullcontext() if is_local else downloading(f"the encoder {name}")
    try:
        # Left to itself, transformers also downloads a converted copy of old weights, and GPU kernels, which are code.
        with _quiet(), fetching, patch_environment(DISABLE_SAFETENSORS_CONVERSION="1"):
            config = AutoConfig.from_pretrained(source, **options)
            tokenizer = _load_tokenizer(source, options)
            model, report = AutoModel.from_pretrained(
                source,
                config=config,
                use_kernels=False,
                dtype="float32",
                output_loading_info=True,
                ignore_mismatched_sizes=True,  # They are refused below, by name.
                **options,
            )
    except Exception as error:  # The hub, its HTTP client and the tokenizers each have errors of their own.
        if is_out_of_memory(error):
            raise
        remedy = ENCODER_REMEDY if is_local else f"{ENCODER_REMEDY} {MIRROR_REMEDY}"
        raise ConfigError(f"Cannot load the encoder '{name}': {with_cause(error)}\n{remedy}") from error
    if problem := _flaw(model, tokenizer, report):
        raise ConfigError(f"The encoder '{name}' {problem}. {ENCODER_REMEDY}")
    # A pytorch_model.bin keeps its strides, and fused AdamW needs a weight laid out as its saved moments are.
    for weight in model.parameters():
        weight.data = weight.data.contiguous()
    # RoBERTa's table of positions starts after its padding index.
    skipped = getattr(getattr(model, "embeddings", None), "padding_idx", -1) + 1
    positions = getattr(model.config, "max_position_embeddings", _LONGEST_WINDOW) - skipped
    max_tokens = min(limit for limit in (tokenizer.model_max_length, positions, _LONGEST_WINDOW) if limit > 0)
    pad = tokenizer.pad_token_id or 0
    facts = TokenizerFacts(max_tokens, pad, tokenizer.mask_token_id or pad, tokenizer.unk_token_id)
    return _without_pooler(model), SentenceTokenizer(tokenizer.backend_tokenizer, facts)


def _load_tokenizer(source: str, options: Mapping[str, Any]) -> Any:
    """Chinese ALBERT and RoBERTa ship only BERT's vocab.txt, and RoFormer's own tokenizer cannot be saved."""
    try:
        tokenizer = AutoTokenizer.from_pretrained(source, **options)
        if not tokenizer.is_fast or (tokenizer.backend_tokenizer.to_str() and _has_vocabulary(tokenizer)):
            return tokenizer
    except Exception:
        if not _has_bert_vocabulary(source, options):
            raise
    return BertTokenizer.from_pretrained(source, **options)


def _has_bert_vocabulary(source: str, options: Mapping[str, Any]) -> bool:
    with suppress(OSError):
        wanted = {key: options[key] for key in ("local_files_only", "revision")}
        return bool(cached_file(source, "vocab.txt", **wanted))
    return False


def _has_vocabulary(tokenizer: Any) -> bool:
    return len(tokenizer) > 2 * len(tokenizer.all_special_tokens)


def _flaw(model: PreTrainedModel, tokenizer: Any, report: Mapping[str, Any]) -> str:
    if model.config.is_encoder_decoder or not tokenizer.is_fast:
        return "is not an encoder with a tokenizer that gives offsets"
    if not _has_vocabulary(tokenizer):
        return "has no vocabulary, so it would read all text as unknown: its vocab.txt or tokenizer.json is missing"
    # Added tokens are left aside: a few tokenizers have some that their model lacks, and text never gives them.
    if tokenizer.vocab_size > (rows := model.config.vocab_size):
        return f"has another model's tokenizer, with {tokenizer.vocab_size:,} tokens for {rows:,} embeddings"
    faults = {
        "lacks": report["missing_keys"],
        "has the wrong shape for": [key for key, *_ in report["mismatched_keys"]],
    }
    for fault, keys in faults.items():
        if names := sorted(key for key in keys if "pooler" not in key):
            listed = ", ".join(names[:_WEIGHTS_LISTED]) + ", …" * (len(names) > _WEIGHTS_LISTED)
            return (
                f"{fault} {len(names)} of the weights that its config.json calls for, which would be random: {listed}"
            )
    return ""


def blank_encoder(folder: Path) -> PreTrainedModel:
    """The architecture that a model folder names, with weights still to be loaded."""
    with _quiet(), no_init_weights():
        config = AutoConfig.from_pretrained(folder, trust_remote_code=False, local_files_only=True)
        # A config may name an attention kernel to fetch from the hub, which is code. None takes the built-in default.
        model = AutoModel.from_config(config, trust_remote_code=False, dtype="float32", attn_implementation=None)
    return _without_pooler(model)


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
            with warnings.catch_warnings(action="ignore"):  # It warns where the environment has the last word.
                logging.disable_progress_bar()
        try:
            yield
        finally:
            logging.set_verbosity(verbosity)
            if had_bars:
                logging.enable_progress_bar()
