"""Where a later release says something else of a release's laboratory on purpose: a corrected wrong answer.

Each is a pattern for a loss, with how often it occurs. Any other loss, or another count, fails the test.
"""

import re
from collections import Counter

CORRECTED = {
    "0.1.0": {
        # The manager had decided to recall this certificate, and it verified as simply valid.
        r"anyone en /verify/Dn4URaaboEIYk_gfoqptdw/ lacks badge issued": 1,
        # It gains its `recall`, so it counts as changed when that was decided.
        r"\S+ en /api/v1/certificates/(22/)?\.json\S*\.updated_at was .*28\.121228.*28\.244673.*": 3,
        # These sheets are not frozen, and take a study that says nothing of the items that it suits.
        r"manager en /api/v1/runs/3[567]/\.json\.findings was \[\], and is .{10}'study_of_any_item'.*": 3,
        # Advice is now said once, with no row's name. 884 is no figure, but 行 as JSON escapes it.
        r"manager zh-hans /runs/4[456]/ lacks 884": 3,
    }
}

# A laboratory can add procedures and kinds of standard, so the API no longer lists their keys.
# It takes each key that it took, and gives a new one only once the laboratory has added it.
OPENED = {
    "0.1.0": {
        r" /api/v1/instruments/ post requestBody .* procedure x-spec-enum-id is gone": 1,
        r" /api/v1/standards/.* kind (x-spec-enum-id|enum) is gone": 4,
    }
}


def tally(losses, patterns):
    """How often each pattern occurs, and each loss that has none."""
    return Counter(next((each for each in patterns if re.fullmatch(each, loss)), loss) for loss in losses)
