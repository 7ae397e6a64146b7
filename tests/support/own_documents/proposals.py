"""Taking a change through the page that shows what it alters."""

from calibration.proposals.models import SecondPersonRule
from calibration.proposals.services import change_at_once
from calibration.proposals.subject import RULE


def confirm(page):
    """From the page that a subject's form leads to, on to the subject's own."""
    assert page.errors == {}
    done = page.press("Confirm the change")
    assert done.errors == {}
    return done


def ask_for_second_person(lab):
    """Turn the rule on, and give the second manager."""
    second = lab.add_user("second", "manager")
    change_at_once(lab.manager, RULE, SecondPersonRule(is_on=True, reason="质量手册"))
    return second
