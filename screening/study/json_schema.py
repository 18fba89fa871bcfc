"""The JSON Schema of a study file, for editors.

It describes what is written, and not what that becomes. Any key may be inherited, so none is required, and `null`
removes one. What depends on several keys, or on the data, is left to `screening check`.
"""

import json
from typing import Any

from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue

from screening import shipped
from screening.study.settings.devices import DeviceEntry
from screening.study.settings.fields import PERCENT, FractionCheck, as_list, number
from screening.study.settings.study import Study

DRAFT = "http://json-schema.org/draft-07/schema#"  # the latest that all editors know
NULL = {"type": "null"}
NUMBER_AS_TEXT = {"type": "string", "pattern": rf"^({PERCENT.pattern}|\s*[-+]?\.?\d[\d_]*\.?\d*([eE][-+]?\d+)?\s*)$"}
FLAG_AS_TEXT = {"type": "string", "pattern": "^([Yy](es|ES)?|[Nn][Oo]?|[Oo][Nn]|[Oo](ff|FF)|[Tt]rue|[Ff]alse|[01])$"}
BOUNDS = {"ge": "minimum", "gt": "exclusiveMinimum", "le": "maximum", "lt": "exclusiveMaximum"}
ABOUT = ("description", "default")


def _either(*options: JsonSchemaValue) -> JsonSchemaValue:
    flat = [inner for option in options for inner in (option["anyOf"] if set(option) == {"anyOf"} else [option])]
    return {"anyOf": [option for i, option in enumerate(flat) if option not in flat[:i]]}


def _shape(schema: JsonSchemaValue) -> JsonSchemaValue:
    return {key: value for key, value in schema.items() if key not in ABOUT}


def _bounded(schema: JsonSchemaValue, bounds: dict[str, float]) -> JsonSchemaValue:
    """The bounds go on the numbers among its forms."""
    if "anyOf" in schema:
        return schema | {"anyOf": [_bounded(option, bounds) for option in schema["anyOf"]]}
    return schema | bounds if schema.get("type") in ("number", "integer") else schema


class AsWritten(GenerateJsonSchema):
    """Each method gives the schema of one kind of pydantic's core schemas."""

    def generate_inner(self, schema: Any) -> JsonSchemaValue:
        """Pydantic leaves the bounds of a number that has a validator in its own words."""
        found = super().generate_inner(schema)
        bounds = {word: found.pop(key) for key, word in BOUNDS.items() if key in found}
        return _bounded(found, bounds) if bounds else found

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def str_schema(self, schema: Any) -> JsonSchemaValue:
        return {"type": ["string", "number"]}  # a name such as 2030

    def bool_schema(self, schema: Any) -> JsonSchemaValue:
        return _either({"type": "boolean"}, FLAG_AS_TEXT, {"type": "integer", "minimum": 0, "maximum": 1})

    def tuple_schema(self, schema: Any) -> JsonSchemaValue:
        listed = super().tuple_schema(schema)
        return {"items" if key == "prefixItems" else key: value for key, value in listed.items()}

    def dict_schema(self, schema: Any) -> JsonSchemaValue:
        entry = self.generate_inner(schema["values_schema"])
        return {"type": "object", "additionalProperties": _either(entry, NULL) if entry else True}

    def tagged_union_schema(self, schema: Any) -> JsonSchemaValue:
        return _either(*map(self.generate_inner, schema["choices"].values()))

    def function_before_schema(self, schema: Any) -> JsonSchemaValue:
        inner, function = super().function_before_schema(schema), schema["function"]["function"]
        if function is number:
            return _either(inner, NUMBER_AS_TEXT)
        return _either(inner["items"], inner) if function is as_list else inner

    def function_after_schema(self, schema: Any) -> JsonSchemaValue:
        inner, check = super().function_after_schema(schema), schema["function"]["function"]
        if isinstance(check, FractionCheck):
            return _bounded(inner, {"minimum": check.low, "exclusiveMaximum" if check.below else "maximum": check.high})
        return inner

    def model_schema(self, schema: Any) -> JsonSchemaValue:
        section, model = super().model_schema(schema), schema["cls"]
        keys = section["properties"]
        if model is DeviceEntry:  # an editor offers the catalogue's names, and allows others
            keys["device"] = _shape_with(keys["device"], {"enum": list(shipped.named(shipped.DEVICES))})
            keys["file"] = {"type": "string", "description": "A device file, as for `device`."}
        written = {key: _shape_with(value, NULL) for key, value in keys.items()}
        whole = {"type": "object", "properties": written, "additionalProperties": False}
        forms = _either(whole, _shape(keys[model.bare_key])) if model.bare_key else whole
        return {"description": section["description"]} | forms

    def default_schema(self, schema: Any) -> JsonSchemaValue:
        """Only a plain default is shown. That of a section would be all its keys."""
        is_plain = isinstance(schema.get("default"), int | float | str | tuple)
        return super().default_schema(schema) if is_plain else self.generate_inner(schema["schema"])


def _shape_with(schema: JsonSchemaValue, option: JsonSchemaValue) -> JsonSchemaValue:
    """One more form, under the same description."""
    return {key: schema[key] for key in ABOUT if key in schema} | _either(_shape(schema), option)


def study_schema() -> JsonSchemaValue:
    schema = Study.model_json_schema(ref_template="#/definitions/{model}", schema_generator=AsWritten)
    schema["definitions"] = schema.pop("$defs")
    folders = (shipped.TEMPLATES, shipped.MARKETS, shipped.STUDIES)
    parent = _either({"enum": [name for folder in folders for name in shipped.named(folder)]}, {"type": "string"})
    extends = schema["properties"]["extends"]
    extends |= _either(parent, {"type": "array", "items": parent}, NULL)
    return {"$schema": DRAFT, "title": "A study of screening"} | schema


def schema_text() -> str:
    return json.dumps(study_schema(), indent=1) + "\n"
