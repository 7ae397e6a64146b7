from lims.audit.protection import Protection, Row


def _is_rewritten(row: Row) -> str:
    """Its file changes only when a damaged copy is mended, and its item when that is taken out."""
    changeable = ("caption", "shared_with", "file", "thumbnail", "removed_at", "removal_reason")
    return (
        f"{row.changes_other_than(*changeable, 'item', 'version', 'updated_at')}"
        f" OR {row.old('removed_at')} IS NOT NULL AND {row.changes(*changeable)}"
        f" OR {row.old('removed_at')} IS NULL AND {row.changes('item')}"
    )


PROTECTED = [
    Protection("attachments.Attachment", "An attachment cannot be deleted, moved or put back.", _is_rewritten)
]
