"""The names under which records are stored, which outlive the names in the code."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Any, Generic, TypeVar

Record = TypeVar("Record", bound=type[Any])
Value = TypeVar("Value")


@dataclass(frozen=True)
class StoredForm:
    name: str
    attributes: dict[str, str]
    """The attribute behind each stored field."""


def stored_as(name: str, field_names: str, **renamed: str) -> Callable[[Record], Record]:
    """Fix a dataclass's name and fields in files. These strings are the format: never edit them.

    A new field is added to `field_names`, and needs a default, for older files. A field that the
    code renames keeps its stored name, with `stored_name="attribute"`.
    """

    def named(record: Record) -> Record:
        attributes = {field.name.lstrip("_"): field.name for field in fields(record)}
        meant = {stored: renamed.get(stored, stored) for stored in field_names.split()}
        if unmatched := set(meant.values()) ^ set(attributes):
            raise TypeError(f"{record.__name__} and its stored form differ in {sorted(unmatched)}.")
        record._stored_form = StoredForm(name, {key: attributes[to] for key, to in meant.items()})
        return record

    return named


def stored_form(record: type) -> StoredForm | None:
    """A subclass does not inherit one: it would come back from a file as its parent."""
    form: StoredForm | None = vars(record).get("_stored_form")
    return form


@dataclass(frozen=True)
class Unstored(Generic[Value]):
    """Something that a fit can do without, and that no file can hold: it comes back as None."""

    value: Value
