"""Size the hybrid retrofit of a diesel shunting locomotive."""

__version__ = "0.1.0"
