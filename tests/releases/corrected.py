"""Where a later release says something else of a release's laboratory on purpose: a corrected wrong answer.

Each is a pattern for a loss, with how often it occurs. Any other loss, or another count, fails the test.
"""

CORRECTED = {
    "0.1.0": {
        # The manager had decided to recall this certificate, and it verified as simply valid.
        r"anyone en /verify/Dn4URaaboEIYk_gfoqptdw/ lacks badge issued": 1,
        # It gains its `recall`, so it counts as changed when that was decided.
        r"\S+ en /api/v1/certificates/(22/)?\.json\S*\.updated_at was .*28\.121228.*28\.244673.*": 3,
        # These sheets are not frozen, and take a study that says nothing of the items that it suits.
        r"manager en /api/v1/runs/3[567]/\.json\.findings was \[\], and is .{10}'study_of_any_item'.*": 3,
    }
}
