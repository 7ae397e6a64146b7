from io import StringIO

from django.core.management import CommandError, call_command


def faults(*arguments):
    """What `lims verify` finds wrong, a line each. It must fail exactly when it finds something."""
    output, failed = StringIO(), False
    try:
        call_command("verify", *arguments, stdout=output)
    except CommandError as error:
        if "Verification failed" not in str(error):
            raise
        failed = True
    found = output.getvalue().partition("Checked: ")[0].splitlines()
    assert failed == bool(found)
    return found
