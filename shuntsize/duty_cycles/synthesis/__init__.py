"""Synthetic duties."""
