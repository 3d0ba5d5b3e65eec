"""Many duties at once: finding them, sizing them on workers, and choosing standard kits."""
