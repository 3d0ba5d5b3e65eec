"""Many duties at once, and the few kits that cover a fleet."""
