"""From a definition to a `Procedure`. Plain Python: no database and no clock."""
