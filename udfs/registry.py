"""One definition per formula. Every host, the wizard help and the reference read it from here."""

import inspect
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from curvesheet.core.errors import InputError
from curvesheet.core.notes import gathered_warnings, note_of, warn
from curvesheet.udfs.cells.kinds import stated_percent
from curvesheet.udfs.cells.options import STRICT, UNITS, Options
from curvesheet.udfs.cells.ranges import Cells
from curvesheet.udfs.cells.results import Report, Rows, Table, Value, Values
from curvesheet.udfs.glossary import ARGUMENT_HELP
from curvesheet.udfs.samples import Sample

Body = Callable[..., Values | Table | Report]


@dataclass(frozen=True)
class Argument:
    name: str
    help: str
    required: bool
    default: object


class Formula:
    """A worksheet formula. Call it with what cells hold; it returns what cells show.

    The function's docstring gives the summary (first paragraph), the details and, under
    "Args:", the help of the arguments that the glossary lacks or describes otherwise.
    """

    def __init__(self, body: Body, category: str, example: Mapping[str, object]) -> None:
        self.name = self.__name__ = body.__name__
        self.category = category
        self.example = example
        self._body = body

        self.__doc__ = inspect.getdoc(body) or ""
        prose, _, argument_section = self.__doc__.partition("\nArgs:\n")
        summary, _, details = prose.strip().partition("\n\n")
        self.summary, self.details = " ".join(summary.split()), details
        entries = re.findall(r"^ {4}(\w+): (.*(?:\n {8}.*)*)", argument_section, re.MULTILINE)
        helps = ARGUMENT_HELP | {name: " ".join(text.split()) for name, text in entries}

        signature = inspect.signature(body)
        self.returns: type = signature.return_annotation
        parameters = signature.parameters
        self.options: Options | None = (
            parameters["options"].default if "options" in parameters else None
        )
        self.arguments = tuple(
            Argument(
                name,
                helps[name],
                required=parameter.default is parameter.empty,
                default=parameter.default.single() if type(parameter.default) is Cells else None,
            )
            for name, parameter in parameters.items()
        )
        self._names = tuple(parameters)
        self._defaults = {
            argument.name: Cells(argument.name, ((argument.default,),))
            for argument in self.arguments
            if not argument.required and argument.name != "options"
        }
        self._required = [argument for argument in self.arguments if argument.required]
        self.__signature__ = inspect.Signature(
            [
                inspect.Parameter(
                    argument.name,
                    inspect.Parameter.POSITIONAL_OR_KEYWORD,
                    default=inspect.Parameter.empty if argument.required else argument.default,
                )
                for argument in self.arguments
            ]
        )

    def __repr__(self) -> str:
        return f"<formula {self.name}{self.__signature__}>"

    def __call__(self, *args: object, **kwargs: object) -> Value | Rows:
        cells, warnings = self.evaluate(*args, **kwargs)
        # A whole report has them in its note.
        if warnings and not (self.returns is Report and isinstance(cells, list)):
            warn(*warnings)
        return cells

    def evaluate(self, *args: object, **kwargs: object) -> tuple[Value | Rows, list[str]]:
        """What the cells show, and the warnings."""
        given = self.by_name(args)
        if kwargs:
            given = self.__signature__.bind_partial(*args, **kwargs).arguments
        result, warnings = self.calculate(given)
        return result.cells(warnings) if isinstance(result, Report) else result.cells(), warnings

    def by_name(self, args: Sequence[object]) -> dict[str, object]:
        if len(args) > len(self._names):
            raise InputError(f"{self.name} takes {len(self._names)} arguments, not {len(args)}")
        return dict(zip(self._names, args, strict=False))

    def calculate(self, given: Mapping[str, object]) -> tuple[Values | Table | Report, list[str]]:
        # Overflow shows as a result that is not finite, which `cells` refuses.
        with np.errstate(all="ignore"), gathered_warnings() as warnings:
            arguments = self._read(given)
            result = self._body(**arguments)
            if isinstance(result, Report):
                warn(*result.notes)
        if warnings and "options" in arguments and arguments["options"][STRICT]:
            raise InputError(f"strict: {note_of(warnings)}")
        return result, warnings

    def _read(self, given: Mapping[str, object]) -> dict[str, Any]:
        read: dict[str, Any] = dict(self._defaults)
        percent = None
        if self.options is not None and given.get("options") is not None:
            read["options"] = self.options.read(Cells.of("options", given["options"]))
            percent = stated_percent(read["options"].given.get(UNITS.key))
        for name, value in given.items():
            if name == "options":
                continue
            if type(value) is float:  # the commonest argument needs no closer look
                read[name] = Cells(name, ((value,),), percent)
            elif not (cells := Cells.of(name, value, percent)).is_empty:
                read[name] = cells
        for argument in self._required:
            if argument.name not in read:
                raise InputError(f"{argument.name}: it is empty. {argument.help}")
        return read

    def example_arguments(self) -> list[object]:
        """The worked example's arguments by position, with None for those it skips."""
        last = max((self._names.index(name) for name in self.example), default=-1)
        values = (self.example.get(name) for name in self._names[: last + 1])
        return [value.build() if isinstance(value, Sample) else value for value in values]


FORMULAS: dict[str, Formula] = {}


def formula(category: str, /, **example: object) -> Callable[[Body], Formula]:
    """Register a formula under a category, with the arguments of its worked example.

    Every argument is `Cells`, optional ones default to `default(...)`, and `options` defaults
    to `accepts(...)`. An example's value is a scalar, a list of rows or a `Sample`.
    """

    def register(body: Body) -> Formula:
        if body.__name__ in FORMULAS:
            raise ValueError(f"{body.__name__} is registered twice")
        FORMULAS[body.__name__] = Formula(body, category, example)
        return FORMULAS[body.__name__]

    return register
