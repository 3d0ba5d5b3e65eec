"""Fuel norms for shunting work and for main-line trips."""
