"""The torch modules above the encoder, and their losses."""
