"""From a word to its terms, with their chiralities, generations and spatial indices."""
