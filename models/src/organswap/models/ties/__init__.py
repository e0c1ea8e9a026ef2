"""All the best matchings of a question: who is in them, and the fairest lottery over them."""
