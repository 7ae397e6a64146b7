"""What a later release lacks of an earlier one. Each function yields its losses; more is never a loss."""

import inspect
import re

_FACT = re.compile(r"[0-9]+(?:[.:/-][0-9]+)*")
_CHINESE = re.compile(r"[一-鿿]+")


def lost_from_json(before, after, at=""):
    if isinstance(before, dict) and isinstance(after, dict):
        for key, value in before.items():
            if key in after:
                yield from lost_from_json(value, after[key], f"{at}.{key}")
            else:
                yield f"{at}.{key} is gone"
    elif isinstance(before, list) and isinstance(after, list) and len(before) == len(after):
        for place, pair in enumerate(zip(before, after, strict=True)):
            yield from lost_from_json(*pair, f"{at}[{place}]")
    elif before != after or type(before) is not type(after):
        yield f"{at} was {before!r:.200}, and is {after!r:.200}"


def _facts(page, in_english):
    """Figures with their signs, dates, numbers and states. In English, whatever is Chinese was typed in."""
    text = " ".join(page["text"])
    signed = ("−" * (text[found.start() - 1] == "−") + found[0] for found in _FACT.finditer(text))
    return {*signed, *page["states"], *(_CHINESE.findall(text) if in_english else ())}


def lost_from_answer(visit, before, after):
    """A page may be reworded and rearranged. A file and a value in the API may not change at all."""
    if "text" not in before:
        return lost_from_json(before, after, visit)
    in_english = visit.split()[1] == "en"
    return (
        f"{visit} lacks {fact}" for fact in sorted(_facts(before, in_english) - _facts(after, in_english))
    )


def _signature(written):
    return inspect.signature(eval(f"lambda {written[1:-1]}: None")).parameters.values()


def lost_parameters(before, after):
    """Both are written as `interface.parameters` does it. Every call that worked must still mean the same."""
    if before == after or not before:
        return
    if not after:
        yield "cannot be called"
        return
    old, new = list(_signature(before)), list(_signature(after))
    by_name, kinds = {each.name: each for each in new}, {each.kind for each in new}
    for place, was in enumerate(old):
        now = by_name.get(was.name)
        if was.kind in (was.VAR_POSITIONAL, was.VAR_KEYWORD):
            if was.kind not in kinds:
                yield f"no longer takes {was}"
        elif not now or now.kind not in (was.kind, now.POSITIONAL_OR_KEYWORD):
            yield f"no longer takes {was.name} as it did"
        elif was.kind != was.KEYWORD_ONLY and new.index(now) != place:
            yield f"has {was.name} in another place"
        elif was.default is not was.empty and now.default != was.default:
            yield f"has another default for {was.name}"
    for now in new:
        is_needed = now.default is now.empty and now.kind not in (now.VAR_POSITIONAL, now.VAR_KEYWORD)
        if is_needed and now.name not in {each.name for each in old}:
            yield f"needs {now.name} too"


def lost_arguments(before, after):
    """Of one command."""
    for name, was in before.items():
        if not (now := after.get(name)):
            yield f"lacks {name}"
        elif (was["nargs"], was["default"]) != (now["nargs"], now["default"]):
            yield f"reads {name} otherwise"
        elif now["choices"] and not (was["choices"] and set(was["choices"]) <= set(now["choices"])):
            yield f"has fewer choices for {name}"
    for name, now in after.items():
        if now["required"] and not before.get(name, {}).get("required"):
            yield f"needs {name}"


_PROSE = {"description", "summary", "title", "example", "examples", "tags"}
_NAMED = {"properties", "schemas", "paths", "responses", "$defs"}
# Of what is sent: each of these refuses something that its absence lets in.
_LIMITS = {
    "enum",
    "format",
    "pattern",
    "maxLength",
    "minLength",
    "maximum",
    "minimum",
    "maxItems",
    "minItems",
}


class SchemaLosses:
    """Two OpenAPI descriptions. What is sent may become freer, and what is shown may gain."""

    def __init__(self, before, after):
        self._before, self._after, self._seen = before, after, set()

    def __iter__(self):
        yield from self._compare(self._before["paths"], self._after["paths"], "", False, "paths")
        schemes = (each["components"]["securitySchemes"] for each in (self._before, self._after))
        yield from self._compare(*schemes, "securitySchemes", False)

    def _compare(self, before, after, at, is_sent, key=""):
        if isinstance(before, dict) and isinstance(after, dict):
            if "$ref" in before and "$ref" in after:
                if (pair := (before["$ref"], after["$ref"], is_sent)) in self._seen:
                    return
                self._seen.add(pair)
            before, after = _resolved(self._before, before), _resolved(self._after, after)
            yield from self._objects(before, after, at, is_sent, key in _NAMED)
        elif key == "parameters":
            before, after = ({f"{p['in']} {p['name']}": p for p in each} for each in (before, after))
            yield from self._objects(before, after, at, True, True)
            yield from (
                f"{at} needs {name}" for name, p in after.items() if p.get("required") and name not in before
            )
        elif isinstance(before, list) and isinstance(after, list):
            yield from self._lists(before, after, at, is_sent, key)
        elif before != after and not (is_sent and _is_looser(key, before, after)):
            yield f"{at} was {before!r}, and is {after!r}"

    def _objects(self, before, after, at, is_sent, has_names):
        for key, value in before.items():
            if key in _PROSE and not has_names:
                continue
            if key in after:
                inner = (f"{at} {key}", is_sent or key == "requestBody", "" if has_names else key)
                yield from self._compare(value, after[key], *inner)
            elif has_names or not (is_sent and key in {*_LIMITS, "required"}):
                yield f"{at} {key} is gone"
        if is_sent and not has_names:
            added = (key for key in sorted({*_LIMITS, "required"}) if after.get(key) and key not in before)
            yield from (f"{at} has a new {key}" for key in added)

    def _lists(self, before, after, at, is_sent, key):
        if key == "required" and is_sent:
            yield from (f"{at} needs {name}" for name in after if name not in before)
            return
        for each in before:
            seen = set(self._seen)
            for other in after:
                if not list(self._compare(each, other, at, is_sent)):
                    break
                self._seen = set(seen)
            else:
                yield f"{at} has lost {each!r:.200}"


def _resolved(description, schema):
    if "$ref" not in schema:
        return schema
    found = description
    for key in schema["$ref"].split("/")[1:]:
        found = found[key]
    return found


def _is_looser(key, before, after):
    if key.startswith(("max", "min")):
        return (after > before) == key.startswith("max")
    return key == "required" and not after
