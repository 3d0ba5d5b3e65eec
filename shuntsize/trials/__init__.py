"""A saving that is measured before and after a change. Start at ``saving.py``."""
