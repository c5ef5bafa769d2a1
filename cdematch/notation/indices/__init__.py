"""From a word to its tensor network: the contraction of the group indices."""
