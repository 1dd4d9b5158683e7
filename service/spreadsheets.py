"""Values in a CSV file that a spreadsheet will open."""

from ..models.readings import Value


def cell(value: Value | None) -> Value:
    """A bad value is empty, and text that would run as a formula is marked as text.

    >>> cell("=1+1"), cell(-3.5), cell(True), cell(None)
    ("'=1+1", -3.5, 'true', '')
    """
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, str):
        # Some spreadsheets split at semicolons and tabs too, whatever the quotes.
        text = "".join(letter if letter.isprintable() else " " for letter in value)
        parts = text.split(";")
        return ";".join(f"'{p}" if p.lstrip(' "').startswith(tuple("=+-@")) else p for p in parts)
    return "" if value is None else value
