"""The `coursekit` command."""

import argparse
import os
import sys
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path

from coursekit.student_copy import copy_course

DEFAULT_FOLDER = "my-course"
FIRST_CHAPTER = "00_introduction.ipynb"


def copy(directory: Path, solutions: bool = False) -> None:
    """Write the student's copy and say what happened."""
    outcome = copy_course(directory, solutions)
    print(
        f"{directory}: {len(outcome['added'])} added, {len(outcome['updated'])} updated, "
        f"{len(outcome['current'])} already up to date."
    )
    for name in outcome["kept"]:
        print(f"Kept your version of {name}. For a fresh one, rename yours and run this again.")


def lab(directory: Path, jupyter_options: Sequence[str]) -> None:
    """Bring the student's copy up to date, then become JupyterLab."""
    from jupyterlab.labapp import LabApp

    copy(directory)
    sys.stdout.flush()
    options = list(jupyter_options)
    given = " ".join(options).replace("-", "_")  # Jupyter refuses a setting that comes twice
    if "root_dir" not in given and "notebook_dir" not in given:
        options.append(f"--ServerApp.root_dir={directory.resolve()}")
    if "default_url" not in given:
        options.append(f"--LabApp.default_url=/lab/tree/{FIRST_CHAPTER}")
    if "allow_root" not in given and _is_root():
        options.append("--allow-root")
    LabApp.launch_instance(options)


def _is_root() -> bool:
    return hasattr(os, "geteuid") and os.geteuid() == 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="coursekit", description="A course on clustering.")
    parser.add_argument("--version", action="version", version=version("coursekit"))
    commands = parser.add_subparsers(dest="command", required=True)
    opener = commands.add_parser(
        "lab",
        help="open the course in JupyterLab",
        usage="coursekit lab [DIR] [Jupyter options]",
        description="Copy the course into DIR and open it. Other options go to JupyterLab.",
    )
    opener.add_argument("directory", metavar="DIR", type=Path, help=f"default: {DEFAULT_FOLDER}")
    opener.add_argument("jupyter_options", nargs=argparse.REMAINDER, help=argparse.SUPPRESS)
    copier = commands.add_parser(
        "copy", help="write your own copy; edited files are never replaced"
    )
    copier.add_argument("directory", metavar="DIR", type=Path)
    copier.add_argument("--solutions", action="store_true", help="add the solved homework")
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if arguments is None else arguments)
    # DIR comes first or not at all; otherwise "--port 9000" would make a folder called 9000.
    if words[:1] == ["lab"] and (not words[1:] or words[1].startswith("-")):
        words.insert(len(words) if words[1:] in (["-h"], ["--help"]) else 1, DEFAULT_FOLDER)
    options = _parser().parse_args(words)
    try:
        if options.command == "lab":
            lab(options.directory.expanduser(), options.jupyter_options)
        else:
            copy(options.directory.expanduser(), options.solutions)
    except FileExistsError as error:
        sys.exit(f"coursekit: {error.filename} is a file, but a folder is needed.")
    except OSError as error:
        sys.exit(f"coursekit: {error}")
    return 0
