"""One module a question: its sentences, figures, charts and tables."""
