"""The command line. Exit 0: an answer. Exit 1: a failed check, or no answer. Exit 2: bad input."""

import json
import os
import shlex
import sys
import tempfile
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module
from typing import NoReturn

from exactlp.base.errors import InputError, InputWarning, printable
from exactlp.cli.arguments import parse

__all__ = ["main"]

_INTERRUPTED = 130


def program() -> NoReturn:
    """As a process, which need not wait for a computation that it has abandoned."""
    code = main()
    from exactlp.base.deadline import ASIDE  # only now: --help has left, and need not load it

    if any(thread.name == ASIDE for thread in threading.enumerate()):
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(code)
    sys.exit(code)


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    try:
        options = parse(words)
        options.command_line = shlex.join(["exactlp", *words])
        with _tidy_surroundings():
            # A command's module, and the libraries behind it, load only when it runs.
            code: int = import_module(f"exactlp.cli.{options.command}").run(options)
        sys.stdout.flush()
        return code
    except InputError as error:
        return _fail(str(error), words, 2)
    except MemoryError:
        return _fail("out of memory", words, 1)
    except KeyboardInterrupt:
        resumes = "--out" in words and words[0] != "verify"
        return _fail("interrupted" + "; the same command resumes" * resumes, words, _INTERRUPTED)
    except BrokenPipeError:  # as after `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except Exception as error:
        from exactlp.base.user_files import blamed

        if (theirs := blamed(error)) is None:
            raise
        return _fail(str(theirs), words, 2)


def _fail(message: str, words: list[str], code: int) -> int:
    print(f"exactlp: {printable(message)}", file=sys.stderr)
    if "--json" in words:
        print(json.dumps({"error": message}))
    return code


@contextmanager
def _tidy_surroundings() -> Iterator[None]:
    """Warnings of one line, output that any terminal can take, and no cache in the user's folder."""

    def show(message: object, *_: object, **__: object) -> None:
        print(f"exactlp: warning: {printable(str(message))}", file=sys.stderr)

    if reconfigure := getattr(sys.stdout, "reconfigure", None):
        reconfigure(errors="backslashreplace")
    with warnings.catch_warnings(), tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = show
        wanted = {"HYPOTHESIS_STORAGE_DIRECTORY": scratch, "OPENBLAS_NUM_THREADS": "1"}
        added = {name: value for name, value in wanted.items() if name not in os.environ}
        os.environ.update(added)
        try:
            yield
        finally:
            for name in added:
                del os.environ[name]
