"""The base of the config's pydantic models, and plain messages for what they refuse."""

from collections.abc import Callable, Mapping
from pathlib import PurePath
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError, WithJsonSchema
from pydantic import model_validator as validator

from creditsweep.base.errors import ConfigError, quoted, unknown
from creditsweep.inputs.scalars import to_integer, to_number, to_switch


def _schema(*types: str) -> WithJsonSchema:
    return WithJsonSchema({"type": list(types)})


def _listed(value: Any) -> Any:
    value = np.asarray(value).tolist() if hasattr(value, "__array__") else value
    return [value] if isinstance(value, str | Mapping) else value


def keyed(value: Any) -> Any:
    """A pandas Series as a mapping."""
    return value.to_dict() if hasattr(value, "iloc") and value.ndim == 1 else value


Number = Annotated[float, BeforeValidator(to_number), _schema("number", "string")]
Integer = Annotated[int, BeforeValidator(to_integer), _schema("integer", "string")]
Switch = Annotated[bool, BeforeValidator(to_switch)]
OneOrMore = BeforeValidator(_listed)
ByName = Annotated[dict[str, Any], BeforeValidator(keyed)]
PathAsText = BeforeValidator(lambda value: str(value) if isinstance(value, PurePath) else value)

_EXPECTED: dict[str, str] = {
    "dict_type": "keys with values, such as {{name: value}}",
    "model_type": "keys with values, such as {{name: value}}",
    "list_type": "a list, such as [a, b]",
    "tuple_type": "a list, such as [a, b]",
    "string_type": "a name",
    "literal_error": "{expected}",
    "finite_number": "a finite number",
    "greater_than": "a number above {gt:,.12g}",
    "greater_than_equal": "a number of at least {ge:,.12g}",
    "less_than": "a number below {lt:,.12g}",
    "less_than_equal": "a number of at most {le:,.12g}",
}


class Shape(BaseModel):
    """A mapping with known keys. A key with nothing after it counts as left out."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    @validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        if not isinstance(data, Mapping):
            return data
        for key in data:
            if key not in cls.model_fields:
                raise ConfigError(unknown("key", key, cls.model_fields), str(key))
        return {key: value for key, value in data.items() if value is not None}

    @classmethod
    def parse(cls, data: object) -> Self:
        """Validate, raising a `ConfigError` for the first fault."""
        return _explained(cls.model_validate, data)


def _explained(validate: Callable[[object], Any], data: object) -> Any:
    try:
        return validate(data)
    except ValidationError as error:
        fault = error.errors()[0]
    key, context, found = fault["loc"], fault.get("ctx", {}), fault["input"]
    if isinstance(cause := context.get("error"), ConfigError):
        raise ConfigError(cause.problem, *key, *cause.key)
    if fault["type"] == "missing":
        raise ConfigError(f"the key '{key[-1]}' is missing. Add it.", *key[:-1])
    if fault["type"] == "too_long":
        problem = f"there are {len(found):,} of these, and the limit is {context['max_length']:,}."
        raise ConfigError(f"{problem} Give fewer.", *key)
    if fault["type"] == "too_short":
        raise ConfigError(f"give at least {context['min_length']}, not {len(found)}.", *key)
    if key[-1:] == ("[key]",):
        raise ConfigError(f"a key must be text, but found {quoted(found)}.", *key[:-2])
    if expected := _EXPECTED.get(fault["type"]):
        raise ConfigError(
            f"expected {expected.format(**context)}, but found {quoted(found)}.", *key
        )
    raise ConfigError(f"{quoted(found)} cannot be used here. Check its form in the manual.", *key)
