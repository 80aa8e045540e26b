"""The pretrained encoder, tuned, frozen or in int8: from text to its layers."""
