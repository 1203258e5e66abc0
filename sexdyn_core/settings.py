"""Settings that describe themselves, so that controls, links, flags and reports need no code of their own."""

import difflib
import math
from collections.abc import Mapping, Sequence
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import cache
from types import UnionType
from typing import Any, ClassVar, Literal, Self, TypeVar, Union, get_args, get_origin

from pydantic import BaseModel, ConfigDict, Field, ValidationError, ValidationInfo, field_validator

from sexdyn_core.errors import InputError

Kind = Literal["number", "numbers", "integer", "multiple", "choice", "choices", "names", "switch", "text"]
Value = TypeVar("Value")
_LIMIT_LISTS = ContextVar("limit_lists", default=True)


@dataclass(frozen=True)
class Spec:
    """What a person needs to know about one setting."""

    label: str
    help: str
    unit: str = ""
    limits: tuple[float, float] | None = None
    # Start, end and step. A typed value may go beyond it, as far as `limits`.
    slider: tuple[float, float, float] | None = None
    options: Mapping[str, str] = field(default_factory=dict)
    # The setting matters only while each named setting has one of these values.
    when: Mapping[str, tuple[Any, ...]] = field(default_factory=dict)
    # A number may instead be a multiple of this quantity, as in "2fmax".
    multiple_of: str = ""
    # The longest that a list may be. A list of choices is limited by its options.
    most: int | None = None
    kind: Kind = "number"
    optional: bool = False


@dataclass(frozen=True)
class Preset:
    label: str
    values: Mapping[str, Any]
    help: str = ""


@dataclass(frozen=True)
class Section:
    """Settings that belong together, on the page and in the help. A tuple of names stands side by side."""

    title: str
    rows: Sequence[str | Sequence[str]]
    folded: bool = False
    # For values that may be set from elsewhere, such as by a click in a figure, and must then be in view.
    unfolds_when_set: bool = False

    @property
    def names(self) -> list[str]:
        return [name for row in self.rows for name in ((row,) if isinstance(row, str) else row)]


@dataclass(frozen=True)
class Curve:
    """The columns of a result's table that draw a group's curve. Each of `ys` is one sex's, where there are two."""

    table: str
    x: str
    ys: tuple[str, ...]
    titles: tuple[str, str]
    # Whether each curve is scaled to its own highest point, since the groups differ in their numbers of fish.
    is_relative: bool = False
    is_logarithmic: bool = False


@dataclass(frozen=True)
class Comparison:
    """How an analysis compares groups. Names may be patterns, such as "*linf".

    Attributes:
        held: The settings that it may choose by itself. What it chose for all the fish then holds in each group.
        tested: The estimates in which groups may differ, the most telling first.
        shared_doubts: The settings that widen every group's interval alike. They would hide a difference, so the
            groups are tested without them.
    """

    held: tuple[str, ...] = ()
    tested: tuple[str, ...] = ()
    curve: Curve | None = None
    shared_doubts: tuple[str, ...] = ()


def setting(default: Any, label: str, help: str, **details: Any) -> Any:
    """Declare a field. `details` are the other attributes of `Spec`."""
    if "most" in details:
        help = f"{help.removesuffix('.')}. At most {details['most']} entries."
    return Field(default, title=label, description=help, json_schema_extra=details)


def split_multiple(value: float | str, of: str) -> tuple[float, bool]:
    """The number in 0.5, "k" or "2fmax", and whether it is a multiple of `of`."""
    if isinstance(value, str):
        text = value.lower().replace(" ", "")
        if text.endswith(of):
            return float(text.removesuffix(of).rstrip("*×x") or 1), True
    return float(value), False


class Group(BaseModel):
    """Settings that share a prefix, such as `male.`."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    @field_validator("*", mode="before")
    @classmethod
    def _from_text(cls, value: Any, info: ValidationInfo) -> Any:
        spec = specs(cls).get(info.field_name or "")
        return value if spec is None else _checked(spec, value)


class BaseSettings(Group):
    """The settings of one analysis."""

    presets: ClassVar[Mapping[str, Preset]] = {}
    # The main ones come first.
    sections: ClassVar[Sequence[Section]] = ()
    comparison: ClassVar[Comparison] = Comparison()

    def __init__(self, **values: Any) -> None:
        try:
            super().__init__(**values)
        except ValidationError as error:
            raise _explained(type(self), error) from None

    @classmethod
    def build(cls, values: Mapping[str, Any] | None = None, preset: str | None = None) -> Self:
        """Settings from dotted names or nested tables, on top of a preset. Values may be text."""
        if preset and preset not in cls.presets:
            known = f"Choose one of {', '.join(cls.presets)}." if cls.presets else "This analysis has none."
            raise InputError(f"There is no preset “{preset}”. {known}", "preset")
        flat = {**(cls.presets[preset].values if preset else {}), **flatten(values or {})}
        nested: dict[str, Any] = {}
        for name, value in flat.items():
            if name not in specs(cls):
                raise _unknown(cls, name)
            group, _, leaf = name.rpartition(".")
            (nested.setdefault(group, {}) if group else nested)[leaf] = value
        return cls(**nested)

    @classmethod
    def stored(cls, values: Mapping[str, Any], preset: str | None = None) -> Self:
        """As `build`, for a stored result's settings, whose lists may be longer than today's limits."""
        before = _LIMIT_LISTS.set(False)
        try:
            return cls.build(values, preset)
        finally:
            _LIMIT_LISTS.reset(before)

    @classmethod
    def or_defaults(cls, settings: object) -> Self:
        """What a caller passed to `run` as its settings."""
        if settings is None:
            return cls()
        if not isinstance(settings, cls):
            raise InputError(
                f"The first argument of run must be this analysis's own Settings, or None; it is a "
                f"{type(settings).__name__}. Pass the data second or as data=…, and make settings from a "
                "dictionary with Settings.build."
            )
        return settings

    def flat(self) -> dict[str, Any]:
        """Every setting, by dotted name."""
        return flatten(self.model_dump(mode="json"))

    def given(self) -> dict[str, Any]:
        """The settings that the user or a preset chose, as against those left at their default."""
        return flatten(self.model_dump(mode="json", exclude_unset=True))

    def chosen(self) -> dict[str, Any]:
        """Those that were given a value, and not just left empty."""
        return {name: value for name, value in self.given().items() if value is not None}

    def changed(self, values: Mapping[str, Any]) -> Self:
        """A copy with these settings replaced."""
        return self.build({**self.given(), **values})


def settled(value: Value | None) -> Value:
    """A setting that may be left empty, once a suggestion or a preset has filled it in."""
    if value is None:
        raise ValueError("A setting was used before it was filled in.")
    return value


def flatten(values: Mapping[str, Any]) -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for name, value in values.items():
        if isinstance(value, Mapping):
            flat.update({f"{name}.{leaf}": inner for leaf, inner in flatten(value).items()})
        else:
            flat[name] = value
    return flat


def named(model: type[Group], name: str) -> str:
    """A setting's label for use in a sentence. `female.x` falls back on the label of `x`."""
    group, _, leaf = name.rpartition(".")
    label = specs(model)[name].label if name in specs(model) else f"{group} {named(model, leaf)}"
    return label[0].lower() + label[1:] if label[1:2].islower() else label


def in_range(model: type[Group], name: str, value: Any) -> Any:
    """The nearest value that this setting takes. Anything but numbers is left as it is."""
    spec = specs(model).get(name)
    if isinstance(value, list):
        return [in_range(model, name, part) for part in value]
    if spec is None or spec.limits is None or not isinstance(value, int | float):
        return value
    return min(max(value, spec.limits[0]), spec.limits[1])


def applies(spec: Spec, values: Mapping[str, Any]) -> bool:
    return all(values.get(name) in allowed for name, allowed in spec.when.items())


@cache
def specs(model: type[Group]) -> dict[str, Spec]:
    """Each setting of a class, by dotted name."""
    found: dict[str, Spec] = {}
    for name, info in model.model_fields.items():
        if isinstance(info.annotation, type) and issubclass(info.annotation, Group):
            found.update({f"{name}.{leaf}": spec for leaf, spec in specs(info.annotation).items()})
            continue
        details: dict[str, Any] = dict(info.json_schema_extra)  # type: ignore[arg-type]
        is_union = get_origin(info.annotation) in (Union, UnionType)
        types = get_args(info.annotation) if is_union else (info.annotation,)
        details |= {"kind": _kind(types[0], details), "optional": type(None) in types}
        found[name] = Spec(info.title or name, info.description or "", **details)
    return found


def _kind(annotation: Any, details: Mapping[str, Any]) -> Kind:
    if "multiple_of" in details:
        return "multiple"
    if "options" in details:
        return "choices" if get_origin(annotation) is tuple else "choice"
    if get_origin(annotation) is tuple:
        return "names" if get_args(annotation)[0] is str else "numbers"
    plain: dict[type, Kind] = {bool: "switch", int: "integer", float: "number", str: "text"}
    return plain[annotation]


def _checked(spec: Spec, value: Any) -> Any:
    """A value from a link, a flag or a box, as its field's type. Raises what the value must be."""
    if isinstance(value, str):
        value = value.strip()
    if spec.most is not None and _LIMIT_LISTS.get() and (count := _count(value)) > spec.most:
        raise _TooLong(f"lists {count:,} values. Give at most {spec.most}.")
    if spec.kind == "names":
        return None if spec.optional and value in (None, "null") else _names(value)
    is_blank = value is None or (isinstance(value, str) and value.lower() in ("", "null"))
    if spec.optional and (is_blank or (value == "none" and "none" not in spec.options)):
        return None
    if spec.kind in ("choices", "numbers"):
        parts = value.split(",") if isinstance(value, str) else value
        if not isinstance(parts, list | tuple):
            parts = [parts]
        parts = [part for part in parts if str(part).strip()]
        if spec.kind == "numbers":
            return tuple(_number(spec, part) for part in parts)
        return tuple(dict.fromkeys(_option(spec, part) for part in parts))
    if spec.kind == "choice":
        return _option(spec, value)
    if spec.kind in ("number", "integer", "multiple"):
        return _number(spec, value)
    return value


class _TooLong(ValueError):
    """A list over its limit."""


def _count(value: Any) -> int:
    if isinstance(value, str):
        return sum(bool(part.strip()) for part in value.split(","))
    return len(value) if isinstance(value, list | tuple) else 1


def escaped(name: str) -> str:
    """One of a file's headers, as it is written in a list with commas between."""
    return name.replace(",", "%2C")


def _names(value: Any) -> tuple[str, ...]:
    """Headers of a file. An empty list is a choice too, so it is not taken for an unset value."""
    if isinstance(value, str):
        value = [] if value == "none" else [part.replace("%2C", ",") for part in value.split(",")]
    if not isinstance(value, list | tuple):
        raise ValueError("must be column names with commas between")
    return tuple(dict.fromkeys(name for part in value if (name := str(part).strip())))


def _option(spec: Spec, value: Any) -> str:
    if (text := str(value).strip().lower()) not in spec.options:
        raise ValueError(f"must be one of {', '.join(spec.options)}")
    return text


def _number(spec: Spec, value: Any) -> float | int | str:
    low, high = spec.limits or (-math.inf, math.inf)
    wanted = "a whole number" if spec.kind == "integer" else "a number"
    wanted += f" from {low:.10g} to {high:.10g}" if spec.limits else ""
    wanted += f", or a multiple such as 1.5{spec.multiple_of}" if spec.multiple_of else ""
    wanted += ", or several with commas between" if spec.kind == "numbers" else ""
    if isinstance(value, str) and "," in value:
        wanted += ", with a point for decimals"
    try:
        number, relative = (
            split_multiple(value, spec.multiple_of) if spec.multiple_of else (float(value), False)
        )
    except (TypeError, ValueError, OverflowError):
        raise ValueError(f"must be {wanted}") from None
    fits = math.isfinite(number) and low <= number <= high and not isinstance(value, bool)
    if not fits or (spec.kind == "integer" and not number.is_integer()):
        raise ValueError(f"must be {wanted}")
    if relative:
        return spec.multiple_of if number == 1 else f"{number:.10g}{spec.multiple_of}"
    return int(number) if spec.kind == "integer" else number


def _unknown(model: type[Group], name: str) -> InputError:
    close = difflib.get_close_matches(name, specs(model), n=3)
    advice = (
        f"Did you mean {' or '.join(close)}?" if close else f"The settings are {', '.join(specs(model))}."
    )
    return InputError(f"There is no setting “{name[:60]}”. {advice}", name)


def _explained(model: type[Group], error: ValidationError) -> InputError:
    first = error.errors()[0]
    cause = first.get("ctx", {}).get("error")
    if isinstance(cause, InputError):
        return cause
    name = ".".join(str(part) for part in first["loc"])
    if (spec := specs(model).get(name)) is None:
        return _unknown(model, name)
    if isinstance(cause, _TooLong):
        return InputError(f"{spec.label} ({name}) {cause}", name)
    wanted = cause or ("must be true or false" if spec.kind == "switch" else "must be text")
    given = first["input"]
    shown = "it is empty" if given is None or given == "" else f"it is “{str(given)[:60]}”"
    return InputError(f"{spec.label} ({name}) {wanted}; {shown}.", name)
