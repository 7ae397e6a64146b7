from lims.audit.protection import Protection

PROTECTED = [
    Protection(
        "filed.FiledCertificate",
        "A filed certificate cannot be deleted, nor changed once void.",
        lambda row: row.old("is_void"),
    )
]
