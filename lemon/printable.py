"""Users' text, made safe for a terminal, a log or a picture."""


def printable(text: str) -> str:
    """The text with each control character written as its escape, so that none acts on the terminal."""
    if text.isprintable():
        return text
    return "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in text)
