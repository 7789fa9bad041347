"""All that exact arithmetic knows of symbols: that a value may be one, and is then to be asked what to do."""

from collections.abc import Callable, Iterable, Sequence
from contextvars import ContextVar
from typing import TYPE_CHECKING, Any, NoReturn, Protocol, Self

from exactlp.base.errors import InputError
from exactlp.reals.numpy_hooks import KnownToNumpy


class Opaque(InputError):
    """The claim does something that cannot be followed for every value."""


class Outside(BaseException):
    """The claim does something that its language lacks. It is no Exception, so that nothing takes it for an error."""


class Observer(Protocol):
    """Follows one run of a claim."""

    def decide(self, relation: Any) -> bool | None:
        """The truth of a relation that is used as a bool; None to have it computed."""

    def note_spoilt(self, error: Opaque) -> None:
        """A library may catch the exception, so it is kept."""

    def note_fields(self, fields: Iterable[tuple[str, object]]) -> None:
        """A step has given its results these names."""


observer: ContextVar[Observer | None] = ContextVar("observer", default=None)


def spoil(reason: str) -> NoReturn:
    error = Opaque(reason)
    if active := observer.get():
        active.note_spoilt(error)
    raise error


def outside(reason: str) -> NoReturn:
    """On symbols only this path is lost, and it may yet be shown impossible."""
    if observer.get():
        spoil(f"{reason}, which is outside the language")
    raise Outside(reason)


class Listed:
    """A list or an iterator of any length."""

    def as_array(self) -> "Symbolic":
        raise NotImplementedError

    def as_statement(self) -> Any:
        """The relation that all of its items hold."""
        raise NotImplementedError


class Symbolic(KnownToNumpy):
    """An array of any size. The results are of the kinds that an exact array would give."""

    ndim: int
    shape: tuple[Any, ...]
    """Of Reals, where an exact array has ints."""

    if TYPE_CHECKING:

        @property
        def T(self) -> "Symbolic": ...
        def __len__(self) -> int: ...
        def __iter__(self) -> NoReturn: ...

    def entrywise(self, function: Callable[..., object], operands: Sequence[object]) -> "Symbolic":
        """It is one of the operands."""
        raise NotImplementedError

    def holds_relations(self) -> bool:
        raise NotImplementedError

    def joined(self, is_all: bool, axis: int | None) -> object:
        """That all of its relations hold, or that any does."""
        raise NotImplementedError

    def numpy_function(self, name: str, args: Sequence[object], **options: object) -> object:
        """One of numpy's that rearranges entries, or one of linear algebra. It is somewhere among the arguments."""
        raise NotImplementedError

    def copy(self) -> Self:
        raise NotImplementedError
