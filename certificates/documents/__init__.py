"""The certificate and the record: what they declare, printing them, and handing them out."""
