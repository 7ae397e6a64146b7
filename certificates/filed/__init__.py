"""Certificates that were made elsewhere, filed under their instruments."""
