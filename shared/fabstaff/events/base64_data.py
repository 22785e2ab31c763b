"""Events with `data_base64`, which the CloudEvents SDKs write when they are given bytes."""

from base64 import b64decode

from pydantic_core import from_json, to_json

from fabstaff.errors import InputError


def with_decoded_data(event: bytes) -> bytes | None:
    """An event's JSON with `data` in place of `data_base64`. None if there is nothing to decode."""
    try:
        fields = from_json(event) if b'"data_base64"' in event else None
    except ValueError:
        return None
    if not isinstance(fields, dict) or fields.get("data") is not None:
        return None
    if (encoded := fields.pop("data_base64", None)) is None:
        return None
    try:
        return to_json(fields | {"data": from_json(b64decode(encoded))})
    except (TypeError, ValueError) as error:
        raise InputError(f"data_base64: must be JSON in base64 ({error})") from None
