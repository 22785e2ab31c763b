"""Request bodies, which are read only up to a stated size."""

from collections.abc import Awaitable, Callable
from http import HTTPStatus

from fastapi import HTTPException, Request


def body_of_at_most(limit: int) -> Callable[[Request], Awaitable[bytes]]:
    """A FastAPI dependency that reads the body, and answers 413 if it is over `limit` bytes."""

    async def read(request: Request) -> bytes:
        too_large = HTTPException(
            HTTPStatus.REQUEST_ENTITY_TOO_LARGE, f"the body may have at most {limit:,} bytes"
        )
        if int(request.headers.get("content-length", 0)) > limit:
            raise too_large
        body = bytearray()
        async for chunk in request.stream():
            body += chunk
            if len(body) > limit:
                raise too_large
        return bytes(body)

    return read
