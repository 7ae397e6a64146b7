"""What the laboratory's face changes in a document's pages: its language, margins and footer."""

import re

from calibration.frozen.content import FaceCopy, Margins, usual_face

# People's text is escaped, so only the templates' own English can match.
_ENGLISH = re.compile(r' ?<span class="(?:beside-)?en"[^>]*>.*?</span>', re.DOTALL)
_CHINESE_PAGE_NUMBER = (
    '@page { @bottom-center { content: "第 " counter(page) " 页 共 " counter(pages) " 页" } }'
)
# The lower part of a deep margin is left to what the paper has on it.
_PAGE_NUMBER_ON_TOP = "@bottom-center { vertical-align: top; padding-top: 4mm }"
_FORM_NUMBER = "@page { @bottom-left { content: element(form); width: 32% } }"


def without_english(html: str) -> str:
    return _ENGLISH.sub("", html)


def _page(selector: str, margins: Margins, usual: Margins) -> str:
    sides = "{top:d}mm {right:d}mm {bottom:d}mm {left:d}mm".format(**margins)
    footer = _PAGE_NUMBER_ON_TOP if margins["bottom"] != usual["bottom"] else ""
    return f"@page {selector} {{ margin: {sides}; {footer} }}"


def page_style(kind: str, face: FaceCopy) -> str:
    """What it adds to the stylesheet. A record goes on plain paper, so it keeps the usual margins."""
    rules = [_CHINESE_PAGE_NUMBER] if face["language"] == "zh" else []
    if kind == "certificate":
        usual = usual_face()
        rules.append(_page("", face["margins"], usual["margins"]))
        rules.append(_page("cover", face["cover_margins"], usual["cover_margins"]))
    elif face["form_number"]:
        rules.append(_FORM_NUMBER)
    return "\n".join(rules)
