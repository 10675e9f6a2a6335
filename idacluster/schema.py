"""What every table of a workflow file is made of."""

import ast
import difflib
import functools
import hashlib
import inspect
import json
import textwrap
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, Generic, TypeAlias, TypeVar, get_args

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    GetCoreSchemaHandler,
    GetJsonSchemaHandler,
    Tag,
    ValidationInfo,
    model_validator,
)

from idacluster import quantities
from idacluster.errors import InputError

_LONGEST_LIST = 800
"""Of choices in a message, in characters."""


def _not_a_switch(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("must be a number, not true or false")
    return value


Number: TypeAlias = Annotated[float, BeforeValidator(_not_a_switch)]
Positive: TypeAlias = Annotated[float, Field(gt=0), BeforeValidator(_not_a_switch)]
NonNegative: TypeAlias = Annotated[float, Field(ge=0), BeforeValidator(_not_a_switch)]
Fraction: TypeAlias = Annotated[float, Field(ge=0, le=1), BeforeValidator(_not_a_switch)]
Count: TypeAlias = Annotated[int, Field(ge=1), BeforeValidator(_not_a_switch)]


class Spec(BaseModel):
    """A table of the workflow file. The docstring under each key is its description in the JSON schema.

    A validator refuses a value by raising ``ValueError`` with the cause and the mend; the file and the key
    are put in front of it. A table that names a file takes in the file's content while it is validated (see
    `beside_workflow`), so that its dump is all that a worker or a later reader needs.
    """

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _keys_are_known(cls, given: Any) -> Any:
        known = [field.alias or name for name, field in cls.model_fields.items()]
        if isinstance(given, dict) and (unknown := [str(key) for key in given if key not in known]):
            raise ValueError(" ".join(f"unknown key {key!r}. {suggestion(key, known)}" for key in unknown))
        return given

    @classmethod
    def __get_pydantic_json_schema__(cls, schema: Any, handler: GetJsonSchemaHandler) -> Any:
        """Pydantic's `use_attribute_docstrings` would parse the source of every table as any process starts."""
        keys = handler.resolve_ref_schema(described := handler(schema))["properties"]
        for name, field in cls.model_fields.items():
            owner = next(table for table in cls.__mro__ if name in inspect.get_annotations(table))
            if (key := field.alias or name) in keys and (text := _docstrings(owner).get(name)):
                keys[key]["description"] = text
        return described


@functools.cache
def _docstrings(table: type) -> dict[str, str]:
    [definition] = ast.parse(textwrap.dedent(inspect.getsource(table))).body
    found = {}
    for pair in pairwise(ast.iter_child_nodes(definition)):
        match pair:
            case ast.AnnAssign(target=ast.Name(id=name)), ast.Expr(value=ast.Constant(value=str(text))):
                found[name] = inspect.cleandoc(text)
    return found


def suggestion(given: str, choices: Iterable[str]) -> str:
    """A sentence that names the choice that was probably meant, or else lists them."""
    by_spelling = {choice.casefold(): choice for choice in choices}
    if close := difflib.get_close_matches(given.casefold(), by_spelling, 1, cutoff=0.65):
        return f"Did you mean {by_spelling[close[0]]!r}?"
    names = list(by_spelling.values())
    if len(listed := ", ".join(names)) > _LONGEST_LIST:
        return f"There are {len(names):,}, such as {', '.join(names[:: len(names) // 4 or 1][:4])}."
    return f"Choose from: {listed}."


def one_of(kind: str, given: object, choices: Iterable[object], place: str = "") -> str:
    """The name that was given, if there is such a one. It may be None where there is no choice."""
    names = list(map(str, choices))
    if given is None and len(names) > 1:
        raise InputError(f"there are {len(names)} to choose from. Name a {kind}, such as {names[0]!r}")
    if given is not None and given not in names:
        lacking = f"{place} has" if place else "there is"
        raise InputError(f"{lacking} no {kind} {given!r}. {suggestion(str(given), names)}")
    return names[0] if given is None else str(given)


def beside_workflow(path: str, info: ValidationInfo) -> Path:
    """Resolve a path that a workflow gives, from within a validator."""
    return Path((info.context or {}).get("folder", ".")) / Path(path).expanduser()


def content_key(*parts: Any) -> str:
    """A short, stable hash of values that JSON can hold."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:32]


T = TypeVar("T")


class StoryList(tuple[T, ...], Generic[T]):
    """A value given story by story, from the ground up. The building checks its length."""


class Taper(Spec):
    """A value that varies linearly from the first story to the last."""

    base: Positive
    """Value in the first story."""
    top: Positive
    """Value in the last story."""


def _one_or_list(value: Any) -> str:
    return "<list>" if isinstance(value, list | tuple) or getattr(value, "ndim", 0) > 0 else "<one>"


def _one_list_or_taper(value: Any) -> str:
    return "<taper>" if isinstance(value, dict | Taper) else _one_or_list(value)


# Tags in angle brackets are left out of the key that an error message names.
EachStory: TypeAlias = Annotated[
    Annotated[T, Tag("<one>")] | Annotated[tuple[T, ...], AfterValidator(StoryList), Tag("<list>")],
    Discriminator(_one_or_list),
]
"""``EachStory[X]``: one X for all stories, or a list from the ground up."""

PerStory: TypeAlias = Annotated[
    Annotated[Positive, Tag("<one>")]
    | Annotated[tuple[Positive, ...], AfterValidator(StoryList), Tag("<list>")]
    | Annotated[Taper, Tag("<taper>")],
    Discriminator(_one_list_or_taper),
]
"""A positive number for all stories, a list from the ground up, or ``{ base, top }``."""


@dataclass(frozen=True)
class Measured:
    """Marks a type whose numbers may come with their unit: alone, in lists or in a taper."""

    dimension: quantities.Dimension

    def _converted(self, value: Any) -> Any:
        if isinstance(value, dict):
            return {key: self._converted(item) for key, item in value.items()}
        if isinstance(value, list | tuple):
            return [self._converted(item) for item in value]
        return self.dimension.read(value) if isinstance(value, str) else value

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> Any:
        return BeforeValidator(self._converted).__get_pydantic_core_schema__(source, handler)

    def __get_pydantic_json_schema__(self, schema: Any, handler: GetJsonSchemaHandler) -> Any:
        def admit_text(node: Any) -> None:
            node = handler.resolve_ref_schema(node) if isinstance(node, dict) and "$ref" in node else node
            if isinstance(node, dict) and node.get("type") == "number":
                node["type"] = ["number", "string"]
            for item in node.values() if isinstance(node, dict) else node if isinstance(node, list) else ():
                admit_text(item)

        admit_text(described := handler(schema))
        return described


# ``Length[Positive]``, ``Force[PerStory]``, ``Area[EachStory[NonNegative]]``: the same type, which takes units.
Length: TypeAlias = Annotated[T, Measured(quantities.LENGTH)]
Area: TypeAlias = Annotated[T, Measured(quantities.AREA)]
Force: TypeAlias = Annotated[T, Measured(quantities.FORCE)]
Moment: TypeAlias = Annotated[T, Measured(quantities.MOMENT)]
ForcePerLength: TypeAlias = Annotated[T, Measured(quantities.FORCE_PER_LENGTH)]
Rigidity: TypeAlias = Annotated[T, Measured(quantities.RIGIDITY)]
Stress: TypeAlias = Annotated[T, Measured(quantities.STRESS)]
Mass: TypeAlias = Annotated[T, Measured(quantities.MASS)]
Density: TypeAlias = Annotated[T, Measured(quantities.DENSITY)]
Time: TypeAlias = Annotated[T, Measured(quantities.TIME)]
Velocity: TypeAlias = Annotated[T, Measured(quantities.VELOCITY)]
Acceleration: TypeAlias = Annotated[T, Measured(quantities.ACCELERATION)]
Ratio: TypeAlias = Annotated[T, Measured(quantities.RATIO)]


def type_parts(table: type[Spec], key: str) -> list[Any]:
    """All that the type of a key is made of, at any depth."""
    field = table.model_fields[key]
    parts = [*field.metadata, field.annotation]
    for part in parts:
        parts += get_args(part)
    return parts


def dimension_of(table: type[Spec], key: str) -> quantities.Dimension | None:
    """What a key measures, if its type says so."""
    return next((part.dimension for part in type_parts(table, key) if isinstance(part, Measured)), None)


def story_lists(value: Any, key: str = "") -> Iterator[tuple[str, StoryList[Any]]]:
    """Every `StoryList` at any depth of a table, with its dotted key."""
    if isinstance(value, StoryList):
        yield key, value
    if isinstance(value, Spec):
        for name, item in value:
            yield from story_lists(item, f"{key}.{name}" if key else name)
    elif isinstance(value, list | tuple):
        for number, item in enumerate(value, 1):
            yield from story_lists(item, f"{key}[{number}]")
