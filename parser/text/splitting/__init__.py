"""What holds for the words of raw text, whichever model splits it."""
