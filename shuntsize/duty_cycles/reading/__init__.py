"""Read a recorder's files into a duty.

`pipeline` opens the files. `header`, `columns` and `rows` find what a table holds, by the words of
`vocabulary`; `channels` and `times` turn it into quantities. `trace` then puts them on one
`timeline`, judges the `engine_state` and the `fuel`, and runs the `cross_checks`.
"""

from shuntsize.duty_cycles.reading.pipeline import inspect_duty, locomotives_in, read_duty

__all__ = ["inspect_duty", "locomotives_in", "read_duty"]
