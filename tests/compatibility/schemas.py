"""Comparing JSON schemas by what they allow, whatever their parts are named."""

from functools import reduce


class Shape:
    """The keys, types and fixed values that a schema allows, and the keys that it requires."""

    def __init__(self, schema, document):
        self._document = document
        self.allowed, self.required = set(), set()
        self._read(schema, ())

    def no_longer_given(self, released):
        """What a reader of the released schema would miss."""
        return sorted(map(_dotted, released.allowed - self.allowed))

    def no_longer_taken(self, released):
        """What a writer to the released schema would have refused."""
        newly = {key for key in self.required - released.required if key[:-1] in released.allowed}
        return self.no_longer_given(released) + [f"{_dotted(key)} is required" for key in newly]

    def _read(self, schema, path):
        while "$ref" in schema:
            schema = reduce(dict.get, schema["$ref"].split("/")[1:], self._document)
        properties = schema.get("properties", {})
        if event_type := properties.get("type", {}).get("const"):
            path = (*path, event_type)
        self.allowed.add(path)
        values = [schema["const"]] if "const" in schema else schema.get("enum", [])
        self.allowed |= {(*path, f"={value}") for value in values}
        self.allowed |= {(*path, f"<{schema['type']}>")} if "type" in schema else set()
        self.required |= {(*path, name) for name in schema.get("required", [])}
        for name, part in properties.items():
            self._read(part, (*path, name))
        for keyword in "items", "additionalProperties":
            if isinstance(schema.get(keyword), dict):
                self._read(schema[keyword], (*path, "*"))
        for part in schema.get("anyOf", []) + schema.get("oneOf", []):
            self._read(part, path)


def _dotted(path):
    return ".".join(path)
