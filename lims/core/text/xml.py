import re

_FORBIDDEN = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def xml_text(text: str) -> str:
    """XML cannot hold some characters, even escaped. Each becomes the replacement character."""
    return _FORBIDDEN.sub("\ufffd", text)
