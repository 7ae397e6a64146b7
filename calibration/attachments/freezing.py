from calibration.frozen.content import Content
from calibration.sheets.sheet import Sheet


def add_attachments(content: Content, sheet: Sheet) -> None:
    pass
