from lims.audit.protection import Protection

PROTECTED = [
    Protection(
        "filed.FiledCertificate",
        "A filed certificate cannot be deleted, nor changed once void.",
        lambda row: f"{row.old('is_void')} AND {row.changes_other_than('version', 'updated_at')}",
    )
]
