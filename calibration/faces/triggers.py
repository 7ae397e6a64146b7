from lims.audit.protection import Protection

PROTECTED = [
    Protection("faces.Face", "A version of the face cannot be changed or deleted."),
    Protection("faces.Mark", "A second mark cannot be changed or deleted."),
]
