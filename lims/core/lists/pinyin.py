"""How Chinese is read aloud, for sorting names and finding them by their initials."""

import re
import unicodedata
from collections.abc import Callable
from functools import cache, lru_cache

HANZI = "\u3007\u3400-\u9fff\U00020000-\U0003ffff"
_PARTS = re.compile(f"([{HANZI}]+)|([a-z0-9]+)")
# 天津市长江化工 has no mayor (市长) in it.
_AFTER_PLACE = re.compile("(?<=[省市州县区镇乡村])(?=长)")
# In the name of a firm, a place or an instrument, these are seldom read as the dictionary first has them.
_CHARACTERS = {"长": "cháng", "藏": "zàng", "调": "tiáo", "曾": "zēng", "都": "dū", "地": "dì", "量": "liáng"}
_WORDS = {
    "分行": "fēn háng",
    "支行": "zhī háng",
    "商行": "shāng háng",
    "太行": "tài háng",
    "闵行": "mǐn háng",
    "长兴": "cháng xīng",
    "长丰": "cháng fēng",
    "长安": "cháng ān",
    "长青": "cháng qīng",
    "重汽": "zhòng qì",
    "重钢": "chóng gāng",
    "厦工": "xià gōng",
    "厦华": "xià huá",
    "乐清": "yuè qīng",
    "单县": "shàn xiàn",
    "番禺": "pān yú",
    "朝阳": "cháo yáng",
}


@cache
def _reader() -> Callable[[str], list[str]]:
    """The dictionaries take 0.3 s and 55 MB, so a process loads them only once it has Chinese to read."""
    import pypinyin

    pypinyin.load_single_dict({ord(character): reading for character, reading in _CHARACTERS.items()})
    pypinyin.load_phrases_dict({word: [[each] for each in said.split()] for word, said in _WORDS.items()})
    return lambda hanzi: pypinyin.lazy_pinyin(
        hanzi,
        pypinyin.Style.TONE3,
        errors=list,  # type: ignore[arg-type]
        neutral_tone_with_five=True,
    )


@lru_cache(maxsize=1024)
def syllables(hanzi: str) -> tuple[str, ...]:
    """One for each character, with its tone: 重庆 gives chong2, qing4."""
    return tuple(said for part in _AFTER_PLACE.split(hanzi) for said in _reader()(part))


def folded(text: str) -> str:
    """Without case, accents and full-width forms."""
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c)).casefold()


def initials(name: str) -> str:
    """海河化工 gives hhhg. Letters and digits among the Chinese stay; a name with no Chinese has none."""
    parts = _PARTS.findall(folded(name))
    if not any(hanzi for hanzi, _other in parts):
        return ""
    return "".join(other or "".join(said[0] for said in syllables(hanzi)) for hanzi, other in parts)


def may_be_initials(word: str) -> bool:
    """One letter is in nearly every name's."""
    return len(word) > 1 and word.isascii() and word.isalnum() and not word.isdigit()
