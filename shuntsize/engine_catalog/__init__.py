"""Engines that a retrofit can use."""
