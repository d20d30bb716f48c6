"""What totals, bases and NETs are called, as patterns that every engine reads alike."""

# Spelled out, since the engines' regular expressions disagree on what \W is.
_GAP = "[^a-zA-Z0-9\u00c0-\u1fff\u2c00-\ud7ff]"
_SUM = "(?:totals?|sum|totale|totaal|gesamt|summe|insgesamt)"
_TOTAL = f"(?:grand|sub|row|col|column)?[ _-]?{_SUM}"
_BASE = "(?:(?:un)?weighted )?(?:base|sample size|(?:total )?respondents)(?: n| size| ?[:(=].*)?"
_SIZE = "(?:(?:un)?weighted |column |row |total )?(?:n|sample)"

_OPENS_AS_A_TOTAL = f"^{_GAP}*(?:{_TOTAL}|all|net|overall|{_BASE})(?:{_GAP}|$)"
_ENDS_AS_A_TOTAL = f"{_GAP}(?:total|net){_GAP}*$"
_IS_A_SIZE = f"^{_GAP}*{_SIZE}{_GAP}*$"

LIKE_A_TOTAL = f"(?i){_OPENS_AS_A_TOTAL}|{_ENDS_AS_A_TOTAL}|{_IS_A_SIZE}"
"""The one list of names. No other point is ever taken for a margin."""
SURELY_A_TOTAL = f"^{_GAP}*(?:(?i:{_TOTAL}|{_BASE}){_GAP}*$|NET(?:{_GAP}|$))"
A_GRAND_TOTAL = f"(?i)^{_GAP}*(?:grand )?(?:{_SUM}|base){_GAP}*$"
"""Of everything, as under a file's last record or in a banner."""
A_NET = f"^{_GAP}*(?:Net{_GAP}*$|NET(?:{_GAP}|$))"
PERHAPS_A_NET = f"(?i)^{_GAP}*net{_GAP}*$"
PERHAPS_A_BASE = f"(?i){_IS_A_SIZE}"
