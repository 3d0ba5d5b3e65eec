"""Scripts that keep the reference and the translations in step with the code."""
