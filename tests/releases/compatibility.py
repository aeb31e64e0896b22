"""Whether a program that was written for one public surface works with another."""


def breaks(old, new, place=""):
    """Anything may be added, except a demand, or an argument before the earlier ones."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key, value in old.items():
            if key in new:
                yield from breaks(value, new[key], f"{place} > {key}")
            else:
                yield f"{place} > {key} is gone"
    elif not (isinstance(old, list) and isinstance(new, list)):
        if old != new:
            yield f"{place} was {old!r}, and is {new!r}"
    elif place.endswith("> demands"):
        yield from (f"{place} {each!r} too" for each in new if each not in old)
    elif place.endswith("> positional"):
        if new[: len(old)] != old:
            yield f"{place} was {old}, and is {new}"
    else:
        yield from (f"{place} > {each!r} is gone" for each in old if each not in new)
