"""The electronic seal on a PDF: its keys, their certificates, and time stamps."""
