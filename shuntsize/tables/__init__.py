"""Bytes to cells, and cells to numbers and times. Nothing here knows what a table is about."""
