"""The register, the site, and what all apps share."""

from lims.compatibility.finder import keep_old_paths

keep_old_paths()
