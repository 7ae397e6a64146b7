from typing import Any

from django import template
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString
from django.utils.text import capfirst

register = template.Library()


@register.simple_tag(takes_context=True)
def head(context: Any, *names_and_titles: Any, kind: str = "") -> SafeString:
    """A column's head, from a sort's name and its title. A column that shows two things may give two pairs.

    A table that is only a part of some other page has the first title, and no link.
    """
    pairs = [*zip(names_and_titles[::2], map(capfirst, names_and_titles[1::2]), strict=True)]
    classes, sorting = format_html(' class="{}"', kind) if kind else "", context.get("sorting")
    if not sorting or pairs[0][0] not in sorting.sorts:
        return format_html("<th{}>{}</th>", classes, pairs[0][1])
    choices = [(sorting.choice(name), title) for name, title in pairs]
    links = format_html_join(
        " ", '<a class="sort {}" href="{}">{}</a>', ((c.direction, c.address, title) for c, title in choices)
    )
    state = format_html_join("", ' aria-sort="{}"', ((c.direction,) for c, _title in choices if c.direction))
    return format_html("<th{}{}>{}</th>", classes, state, links)
