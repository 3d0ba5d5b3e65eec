"""How a shift report becomes a trace: the `[synthesis]` table of a study."""

from shuntsize.records import Record


class SynthesisOptions(Record):
    """The shape, seed and step of a synthetic trace."""

    seed: int = 0
