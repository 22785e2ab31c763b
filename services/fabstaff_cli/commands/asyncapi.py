"""The command `asyncapi`."""

import json


def asyncapi() -> None:
    """Print the AsyncAPI document of the streams."""
    from fabstaff.streams import asyncapi  # FastStream is slow to import

    print(json.dumps(asyncapi.asyncapi(), indent=1, sort_keys=True))
