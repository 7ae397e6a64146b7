"""From the signature on: documents, seals, the portal, recalls and webhooks."""

from lims.compatibility.finder import keep_old_paths

keep_old_paths()
