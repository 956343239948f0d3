"""Run a student's function beside the right one, and say what is wrong and why."""

import inspect
import io
import traceback
import warnings
from contextlib import redirect_stdout
from copy import deepcopy
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from coursekit.homework.compare import Same, close
from coursekit.homework.exercise import Exercise, Function

Arguments = tuple[Any, ...]


@dataclass(frozen=True)
class Verdict:
    """The outcome of a check, with the lines that explain it."""

    status: Literal["correct", "not yet right", "not attempted"]
    details: tuple[str, ...] = ()


@dataclass(frozen=True)
class _Outcome:
    value: Any = None
    error: Exception | None = None
    changed: int | None = None  # the position of an argument that the call altered
    printed: str = ""


def diagnose(exercise: Exercise, function: Function, seed: int = 0) -> Verdict:
    """Try the function on the exercise's inputs, some of which are drawn from `seed`."""
    if not callable(function):
        return Verdict(
            "not yet right", ("Hand the check the function itself, without calling it.",)
        )
    drawn = exercise.cases(np.random.default_rng(seed)) if exercise.cases else [()]
    cases = sorted(drawn, key=_size)
    outcomes = [_call(function, arguments) for arguments in cases]
    for outcome in outcomes:
        if isinstance(outcome.error, NotImplementedError):
            return _not_attempted(outcome.error, function)
    for arguments, outcome in zip(cases, outcomes, strict=True):
        expected = exercise.solution(*deepcopy(arguments))
        if outcome.changed is None and _is_right(exercise, arguments, expected, outcome):
            continue
        names = list(inspect.signature(exercise.solution).parameters)
        lines = _evidence(exercise, dict(zip(names, arguments, strict=False)), expected, outcome)
        hint = _classic_mistake(exercise, cases, outcomes) or _general_hint(
            exercise, names, expected, outcome
        )
        return Verdict("not yet right", (*lines, *([f"Hint: {hint}"] if hint else [])))
    return Verdict("correct")


def _call(function: Function, arguments: Arguments) -> _Outcome:
    given, printed = deepcopy(arguments), io.StringIO()
    with warnings.catch_warnings(), redirect_stdout(printed):
        warnings.simplefilter("ignore")  # a division by zero shows in the result
        try:
            value = function(*given)
            value = list(value) if inspect.isgenerator(value) else value
        except Exception as error:
            return _Outcome(error=error, printed=printed.getvalue())
    changed = [
        i for i, pair in enumerate(zip(arguments, given, strict=True)) if not _identical(*pair)
    ]
    return _Outcome(value, None, changed[0] if changed else None, printed.getvalue())


def _identical(before: Any, after: Any) -> bool:
    try:
        np.testing.assert_equal(after, before)
    except (AssertionError, ValueError):
        return False
    return True


def _agree(same: Same, expected: Any, got: Any) -> bool:
    try:
        return bool(same(expected, got))
    except Exception:  # an answer of the wrong form can break a comparison in any way
        return False


def _is_right(exercise: Exercise, arguments: Arguments, expected: Any, outcome: _Outcome) -> bool:
    if outcome.error:
        return False
    if valid := exercise.valid:
        return _agree(lambda _, got: valid(got, *deepcopy(arguments)), expected, outcome.value)
    return _agree(exercise.same, expected, outcome.value)


def _not_attempted(error: Exception, function: Function) -> Verdict:
    where = traceback.extract_tb(error.__traceback__)[-1].name
    own = where == getattr(function, "__name__", where)
    return Verdict(
        "not attempted", () if own else (f"It needs {where}, which is not written yet.",)
    )


def _classic_mistake(exercise: Exercise, cases: list[Arguments], outcomes: list[_Outcome]) -> str:
    def alike(wrong: _Outcome, got: _Outcome) -> bool:
        if wrong.error or got.error:
            return type(wrong.error) is type(got.error)
        same = exercise.same
        return wrong.changed == got.changed and (
            _agree(same, wrong.value, got.value) or _agree(close, wrong.value, got.value)
        )

    if all(outcome.error for outcome in outcomes):
        return ""  # any slip can raise everywhere, so that points to no one mistake
    for hint, wrong in exercise.mistakes.items():
        if all(alike(_call(wrong, case), got) for case, got in zip(cases, outcomes, strict=True)):
            return hint
    return ""


def _general_hint(exercise: Exercise, names: list[str], expected: Any, outcome: _Outcome) -> str:
    got = outcome.value
    if outcome.changed is not None:
        name = names[outcome.changed]
        return f"Your function changed its input {name}. Work on {name}.copy() instead."
    if outcome.error:
        return ""
    if got is None:
        return "Nothing came back. End with return; print only shows a value."
    if exercise.parts and not _agree(
        lambda parts, got: len(parts) == len(got), exercise.parts, got
    ):
        return f"Return {len(exercise.parts)} things: {', '.join(exercise.parts)}."
    if _agree(lambda _, got: np.isnan(np.asarray(got, float)).any(), expected, got):
        return "There is a NaN in your result. Look for 0 / 0, or the mean of no points."
    if isinstance(expected, np.ndarray):
        if _agree(lambda a, b: exercise.same(a, np.transpose(b)), expected, got):
            return "The numbers are right, but rows and columns are swapped."
        if _agree(lambda a, b: a.squeeze().shape != np.asarray(b).squeeze().shape, expected, got):
            return f"The shape is {np.shape(got)}, and should be {expected.shape}."
    return ""


def _evidence(
    exercise: Exercise, inputs: dict[str, Any], expected: Any, outcome: _Outcome
) -> list[str]:
    got = outcome.value
    lines = ["The smallest input that fails:"] if inputs else []
    lines += [_labelled(f"  {name} = ", value) for name, value in inputs.items()]
    if outcome.printed:
        lines.append(_labelled("printed:  ", outcome.printed[:500].rstrip()))
    if outcome.error:
        source = traceback.extract_tb(outcome.error.__traceback__)[1:2]
        lines.append(f"It raised {type(outcome.error).__name__}: {outcome.error}")
        return lines + [f"  at: {frame.line}" for frame in source if frame.line]
    if inputs:
        label = "one right answer: " if exercise.valid else "expected: "
        return [*lines, _labelled(label, expected), _labelled("got:".ljust(len(label)), got)]
    return [*lines, _labelled("got: ", got), *_wrong_parts(exercise, expected, got)]


def _wrong_parts(exercise: Exercise, expected: Any, got: Any) -> list[str]:
    def right_alone(i: int) -> bool:
        return _agree(
            lambda a, b: exercise.same(a, (*a[:i], list(b)[i], *a[i + 1 :])), expected, got
        )

    wrong = [part for i, part in enumerate(exercise.parts) if not right_alone(i)]
    return [f"Look again at: {', '.join(wrong)}."] if wrong else []


def _labelled(label: str, value: Any) -> str:
    return label + _write(value).replace("\n", "\n" + " " * len(label))


def _write(value: Any) -> str:
    if isinstance(value, tuple):
        parts = [_write(part) for part in value]
        return ("\n" if any("\n" in part for part in parts) else ", ").join(parts)
    if isinstance(value, np.ndarray):
        return np.array2string(value, precision=4, separator=", ", threshold=60)
    if isinstance(value, list):
        return f"[{', '.join(map(_write, value[:30]))}{', ...' * (len(value) > 30)}]"
    if callable(value):
        return getattr(value, "__name__", "a function")
    return f"{value:.6g}" if isinstance(value, float) else str(value)


def _size(value: Any) -> int:
    if isinstance(value, tuple | list):
        return sum(map(_size, value))
    return int(getattr(value, "size", 1))
