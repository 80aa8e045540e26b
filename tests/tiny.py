"""A random BERT and a network round it, small enough to train in a test."""

from camr.corpus.sample import sample_files

TINY = [
    "network.width=48",
    "network.lstm_layers=1",
    "network.freeze_embeddings=false",
    "optimizer.encoder_rate=2e-3",
    "optimizer.rate=5e-3",
    "optimizer.precision=fp32",
    "optimizer.device=cpu",
    "training.sample_first=false",
]


def save_tiny_encoder(folder, positions=64):
    import torch
    from transformers import BertConfig, BertModel, BertTokenizer

    files = [path for part in ("train", "dev", "test") for path in sample_files(part)]
    chars = sorted({char for path in files for char in path.read_text("utf-8") if not char.isspace()})
    pieces = [f"##{char}" for char in chars if char.isascii()]
    vocabulary = {token: n for n, token in enumerate(["[PAD]", "[UNK]", "[CLS]", "[SEP]", "[MASK]", *chars, *pieces])}
    BertTokenizer(vocab=vocabulary, do_lower_case=False).save_pretrained(folder)
    torch.manual_seed(0)
    shape = {"hidden_size": 32, "num_hidden_layers": 2, "num_attention_heads": 2, "intermediate_size": 64}
    BertModel(BertConfig(vocab_size=len(vocabulary), max_position_embeddings=positions, **shape)).save_pretrained(
        folder
    )
    return folder
