from calibration.frozen.content import Content
from calibration.sheets.sheet import Sheet


def add_verification(content: Content, sheet: Sheet) -> None:
    pass
