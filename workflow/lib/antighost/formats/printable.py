"""Users' text made safe to show. It imports nothing, so the command line can use it at start-up."""


def printable(text: str) -> str:
    """On one line, with no control characters for a terminal or a parser to act on."""
    return "".join(character if character.isprintable() else " " for character in text)
