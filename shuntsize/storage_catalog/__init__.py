"""Kinds of energy storage that a retrofit can use."""
