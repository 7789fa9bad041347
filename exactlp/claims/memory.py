"""Keeping a counterexample in Hypothesis's example database, so that it is tried first next time."""

import json
from collections.abc import Iterator
from contextlib import suppress
from typing import TYPE_CHECKING

from exactlp.base.errors import InputError
from exactlp.language.claim import Claim, Instance
from exactlp.language.domains.tape import Tape
from exactlp.reals.work import TooCostly
from exactlp.search.wording import to_json

if TYPE_CHECKING:
    from hypothesis.database import ExampleDatabase

_VERSION = 1


class Memory:
    """An entry is only ever a proposal: one that is stale, damaged or no longer in the domain is passed over."""

    def __init__(self, database: "ExampleDatabase | None", claim: Claim) -> None:
        self.database, self.claim = database, claim
        self.key = f"exactlp {_VERSION} {claim.function.__module__} {claim.id}".encode()

    def recalled(self) -> Iterator[Tape | Instance | int]:
        """Tapes, instances, or the seeds of instances that only Hypothesis can draw."""
        for entry in sorted(self.database.fetch(self.key)) if self.database else ():
            found: Tape | Instance | int | None = None
            with suppress(ValueError, TypeError, KeyError, AttributeError, ArithmeticError, InputError, TooCostly):
                ((kind, stored),) = json.loads(entry).items()
                if kind == "instance":
                    instance = self.claim.named((), stored)
                    facts, is_complete = self.claim.domain(instance)
                    found = instance if is_complete and all(fact.holds() for fact in facts) else None
                else:
                    found = Tape.from_json(stored) if kind == "tape" else int(stored)
            if found is not None:
                yield found

    def keep(self, instance: Instance, tape: Tape | None, seed: int | None) -> None:
        if self.database:
            self.forget()
            entries: list[dict[str, object]] = [{"instance": to_json(instance)}]
            if tape is not None and not (tape.foreign and seed is None):
                entries.append({"seed": seed} if tape.foreign else {"tape": tape.to_json()})
            for entry in entries:
                self.database.save(self.key, json.dumps(entry).encode())

    def forget(self) -> None:
        if self.database:
            for entry in list(self.database.fetch(self.key)):
                self.database.delete(self.key, entry)
