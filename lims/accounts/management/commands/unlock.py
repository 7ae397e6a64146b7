from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand

from lims.accounts.management.logins import active_login
from lims.accounts.passwords.lockout import unlock
from lims.accounts.two_step import reset_two_step, second_step_of


class Command(BaseCommand):
    help = "Lift a login's lock-out, for a manager whom no other manager can help."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("user", metavar="USER", help="a login name")
        parser.add_argument("--reset-two-step", action="store_true", help="also remove its two-step login")

    def handle(self, *args: Any, user: str, **options: Any) -> None:
        found = active_login(user)
        self.stdout.write(f"{found.username} {'is unlocked' if unlock(None, found) else 'was not locked'}.")
        if options["reset_two_step"] and second_step_of(found):
            reset_two_step(None, found)
            self.stdout.write("Its two-step login is removed.")
        elif options["reset_two_step"]:
            self.stdout.write("It has no two-step login.")
