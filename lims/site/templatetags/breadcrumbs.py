from typing import Any

from django import template
from django.template.loader_tags import BLOCK_CONTEXT_KEY

from lims.site.breadcrumbs import crumbs_above

register = template.Library()


@register.inclusion_tag("site/breadcrumbs.html", takes_context=True)
def breadcrumbs(context: template.Context) -> dict[str, Any]:
    """The pages above this one, and then its own title."""
    request, back = context.get("request"), context.get("back")
    if not (request and getattr(request, "user", None) and request.user.is_authenticated):
        return {}
    crumbs = crumbs_above(request.user, request.path, back if isinstance(back, str) else "")
    title = context.render_context[BLOCK_CONTEXT_KEY].get_block("title")
    return {"crumbs": crumbs, "here": title.render(context) if crumbs else ""}
