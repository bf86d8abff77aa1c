"""A report's sections, written for a terminal, Markdown, LaTeX or a notebook."""
