"""Finds what a mistyped word was meant to be."""


def suggestion(word: str, words: "list[str] | tuple[str, ...]", cure: str = "") -> str:
    """What to say of a word that is none of `words`. If none is near, it gives `cure`, or else lists them."""
    word = word[:24]
    distance, nearest = min(
        [(_distance(word.lower(), other.lower()), other) for other in words] or [(99, "")]
    )
    if len(word) > 2 and distance <= 1 + len(word) // 4:
        return '"%s" is not known: did you mean "%s"?' % (word, nearest)
    return '"%s" is not known: %s' % (word, cure or "use one of " + ", ".join(words))


def _distance(one: str, other: str) -> int:
    """Letters to add, drop, change or swap."""
    before = row = list(range(len(other) + 1))
    for down, letter in enumerate(one):
        new = [down + 1]
        for across, wanted in enumerate(other):
            cost = min(row[across + 1] + 1, new[across] + 1, row[across] + (letter != wanted))
            if down and across and letter == other[across - 1] and one[down - 1] == wanted:
                cost = min(cost, before[across - 1] + 1)
            new.append(cost)
        before, row = row, new
    return row[-1]
