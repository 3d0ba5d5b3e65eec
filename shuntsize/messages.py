"""Sentences that are stored in a result in English and translated when a report is drawn."""


def message(template: str, /, **values: object) -> str:
    """Return a warning or note for a result.

    ``template`` must be one literal, whole sentence with named ``{fields}``: it is extracted into
    the message catalogs, and a report finds its translation by matching the stored text.
    """
    return template.format(**values)
