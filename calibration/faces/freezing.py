from calibration.frozen.content import Content
from calibration.sheets.sheet import Sheet


def add_face(content: Content, sheet: Sheet) -> None:
    pass
