"""From a question to its answer: the one ``clear``, and what it hands to each method."""
