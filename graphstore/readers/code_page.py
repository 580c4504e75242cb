"""Whether bytes that are not UTF-8 read cleanly as cp1252, which Excel writes in the West."""

import re

_LETTER = "A-Za-zÀ-ÖØ-öø-þŠŽšžŒœ"
_UTF8 = re.compile(rb"[\xc2-\xdf][\x80-\xbf]|[\xe0-\xf4][\x80-\xbf]{2}")

# What other code pages look like when they are read so.
_FOREIGN = re.compile(
    "|".join(
        [
            f"[^\0-\x7f{_LETTER}\xa0‘’“”«»–—…€£¥°·®™©ºª¡¿½§µ´]",  # a sign that names do not have
            r"[^\0-\x7f]{3}",  # Cyrillic, Greek, Chinese
            r"(?<![A-Za-z])[^\0-\x7f]{2}(?![A-Za-z])",
            "[a-zß-öø-þ][À-ÖØ-ÞŠŽŒ]",  # a capital inside a word, as from a Mac or DOS
            f"[{_LETTER}][“”«»…€£¥®™©ºª¡¿½§µ][{_LETTER}]",  # Polish, or DOS
            "ì[a-z]|ø[áí]|eò|ù[a-z]",  # Czech
            "[ýþðÝÞÐ]",  # Turkish; Icelandic too, which is then asked for
        ]
    )
)


def as_western_text(data: bytes) -> str | None:
    """None if any of it is UTF-8, or looks like another code page."""
    if _UTF8.search(data):
        return None
    try:
        text = data.decode("cp1252")
    except UnicodeDecodeError:
        return None
    return None if _FOREIGN.search(text) else text
