"""The study: every assumption of a sizing, and how it is read from a file."""
