from lims.core.text import InputError, Text

MAX_ROWS = 50_000
MAX_COLUMNS = 300
MAX_BYTES = 30 * 2**20
MAX_UNPACKED_BYTES = 100 * 2**20
# The headings are among this many of the first rows that are not empty.
HEAD_ROWS = 30

TOO_MANY_ROWS = Text(
    "The file has more than {limit} rows. Split it.", "文件超过 {limit} 行，请拆分后导入。"
).format(limit=MAX_ROWS)
TOO_MANY_COLUMNS = Text("The file has more than {limit} columns.", "文件超过 {limit} 列。").format(
    limit=MAX_COLUMNS
)
TOO_LARGE_UNPACKED = Text(
    "Unpacked, this workbook is larger than {limit} MB. Split it, or save the sheet as CSV.",
    "该工作簿解压后超过 {limit} MB，请拆分，或将工作表另存为 CSV。",
).format(limit=MAX_UNPACKED_BYTES // 2**20)
_TOO_LARGE = Text("The file is larger than {limit} MB. Split it.", "文件超过 {limit} MB，请拆分后导入。")


def check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(_TOO_LARGE.format(limit=MAX_BYTES // 2**20))
