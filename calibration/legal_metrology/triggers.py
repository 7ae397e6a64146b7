from lims.audit.protection import Protection

PROTECTED = [
    Protection("legal_metrology.Regulation", "A version of a regulation cannot be changed or deleted.")
]
