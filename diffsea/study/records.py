"""Typed results, and the one place where they become the documented JSON."""

from typing import Any

from pydantic import BaseModel, ConfigDict, model_serializer

from diffsea.io.files import FORMAT


class Record(BaseModel):
    """Its fields are the JSON's keys. One that is at its default is left out."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)


class Result(Record):
    """What a command gives."""

    @model_serializer(mode="wrap")
    def _with_format(self, dump: Any) -> dict[str, Any]:
        return {"format": FORMAT} | dump(self)

    def as_json(self) -> dict[str, Any]:
        return self.model_dump(exclude_defaults=True)


class Case(Record):
    """A place in a study's grid. Over a scatter diagram it has no sea."""

    loading: str
    sea: str | None = None
    speed: float  # m/s
    heading_deg: float
