"""An exercise: a right answer, inputs to try it on, and the classic ways to get it wrong."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

from numpy.random import Generator

from coursekit.homework.compare import Same, close

Function = Callable[..., Any]
Cases = Callable[[Generator], Iterable[tuple[Any, ...]]]


@dataclass(frozen=True, eq=False)
class Exercise:
    """Without `cases` it is a question with one answer, which a check never gives away."""

    solution: Function
    points: int
    cases: Cases | None
    same: Same
    valid: Function | None  # (answer, *arguments) -> bool, where several answers are right
    parts: tuple[str, ...]  # the names of the things that the answer holds
    mistakes: dict[str, Function] = field(default_factory=dict)  # by hint

    def __call__(self, *arguments: Any) -> Any:
        return self.solution(*arguments)

    def mistake(self, hint: str) -> Callable[[Function], Function]:
        """Register a wrong version. An answer that behaves just like it gets this hint."""

        def register(wrong: Function) -> Function:
            self.mistakes[hint] = wrong
            return wrong

        return register


@dataclass(frozen=True)
class Sheet:
    """The automatically marked exercises of one homework, in order."""

    written_points: int  # marks that only a person can give
    exercises: dict[str, Exercise] = field(default_factory=dict)

    def exercise(
        self,
        points: int,
        cases: Cases | None = None,
        *,
        same: Same = close,
        valid: Function | None = None,
        parts: tuple[str, ...] = (),
    ) -> Callable[[Function], Exercise]:
        """Register the decorated function as the right answer to the exercise of its name."""

        def register(solution: Function) -> Exercise:
            self.exercises[solution.__name__] = Exercise(
                solution, points, cases, same, valid, parts
            )
            return self.exercises[solution.__name__]

        return register
