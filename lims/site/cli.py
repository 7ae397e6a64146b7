"""The `lims` command. What is not one of its own commands is one of Django's."""

import argparse
import os
import sys
from pathlib import Path

from lims.core.release import release
from lims.site.paths import data_dir

HELP = """\
usage: lims COMMAND [options]

Meniscus, a LIMS for calibration laboratories.

  serve [--port N] [--host ADDRESS]   run a laboratory on this machine
  demo [--port N]                     run a filled demonstration laboratory
  web, worker, scheduler              run one part alone, as a container or a service does
  health PART                         ask whether that part on this machine is alive
  token USER                          print a new API token
  import_table KIND FILE --as USER    import customers, instruments, standards or readings
  evaluate FILE...                    calculate measurement documents; needs no database
  validate [--pdf FILE]               check the calculation against its sources; needs no database
  verify [--head HEAD]                check the audit trail, the certificates and every file
  backup FILE                         copy the database, files and keys to a new file
  restore FILE                        fill an empty installation from a backup
  unlock USER [--reset-two-step]      lift a lock-out; remove a lost two-step login
  replacekey --reason TEXT            replace the product's own sealing key
  changepassword USER                 set a forgotten password
  migrate                             bring the database up to date

`lims COMMAND --help` explains a command, and `lims help` lists Django's too.\
"""


def main() -> None:
    command, *arguments = sys.argv[1:] or ["--help"]
    if command in {"-h", "--help"}:
        print(HELP)
    elif command == "--version":
        print(f"Meniscus {release()}")
    elif command == "evaluate":
        sys.exit(_evaluate(arguments))
    elif command == "validate":
        sys.exit(_validate(arguments))
    elif command == "health":
        sys.exit(_health(arguments))
    else:
        _manage(command)


def _health(arguments: list[str]) -> int:
    from lims.site.serving.health import shows_life, web_answers

    parser = argparse.ArgumentParser(
        prog="lims health", description="The status is 0 while that part on this machine is alive, or else 1."
    )
    parser.add_argument("part", choices=["web", "worker", "scheduler"])
    parser.add_argument("--port", type=int, default=8000, help="the web server's (default: 8000)")
    asked = parser.parse_args(arguments)
    is_alive = web_answers("localhost", asked.port) if asked.part == "web" else shows_life(asked.part)
    print(f"{asked.part}: {'ok' if is_alive else 'no sign of life'}")
    return int(not is_alive)


def _evaluate(arguments: list[str]) -> int:
    from calibration.procedures.files import evaluate_files

    parser = argparse.ArgumentParser(
        prog="lims evaluate", description="Print the results and findings of each document as a line of JSON."
    )
    parser.add_argument("files", metavar="FILE", type=Path, nargs="+", help="a measurement document")
    parser.add_argument(
        "--version",
        metavar="N",
        type=int,
        help="calculate by this version of the procedure (default: today's)",
    )
    asked = parser.parse_args(arguments)
    return evaluate_files(asked.files, asked.version)


def _validate(arguments: list[str]) -> int:
    from lims.site.validate_command import run_validation

    parser = argparse.ArgumentParser(
        prog="lims validate",
        description="Run the sources' worked examples and K(t) tables through the installed calculation.",
        epilog="The status is 1 when a figure is off, and 2 when only the report could not be written.",
    )
    parser.add_argument("--pdf", metavar="FILE", type=Path, help="also write the report, pass or fail")
    parser.add_argument("--by", metavar="NAME", default="", help="who ran it; by default, this account")
    parser.add_argument("--laboratory", metavar="NAME", default="", help="the laboratory, for the report")
    return run_validation(**vars(parser.parse_args(arguments)))


def _manage(command: str) -> None:
    from django.core.management import execute_from_command_line

    # Set here, so that the processes that a command starts use the same folder.
    folder = data_dir("meniscus-demo" if command == "demo" else "meniscus")
    os.environ["LIMS_DATA_DIR"] = str(folder)
    os.environ["DJANGO_SETTINGS_MODULE"] = "lims.site.settings"
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        sys.exit(f"The data folder {folder} cannot be used: {error.strerror}. Name another in LIMS_DATA_DIR.")
    execute_from_command_line(["lims", *sys.argv[1:]])
