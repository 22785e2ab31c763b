"""The HTTP sender for webhooks: signed Standard Webhooks requests, and their retry delays."""

import asyncio
import hmac
import random
from base64 import b64encode
from contextlib import suppress
from dataclasses import dataclass
from email.utils import parsedate_to_datetime
from time import time

import httpx

from fabstaff.errors import InputError
from fabstaff.events.envelope import Event
from fabstaff_notifier.endpoints import Endpoint

TIMEOUT_SECONDS = 15
_MAX_BACK_OFF_SECONDS = 300
_MAX_RETRY_AFTER_SECONDS = 3600


@dataclass(frozen=True)
class Failure:
    """A request that the endpoint did not accept."""

    reason: str
    """The cause in our own words, since an error's text or a response may reveal the URL."""
    status: int | None = None
    retry_after: float = 0

    def retry_delay(self, failures: int) -> float:
        """Seconds until the next attempt, after this many failures in a row."""
        back_off = min(2 ** min(failures - 1, 20), _MAX_BACK_OFF_SECONDS) * random.uniform(0.8, 1)
        return float(max(back_off, min(self.retry_after, _MAX_RETRY_AFTER_SECONDS)))


def new_client() -> httpx.AsyncClient:
    try:
        return httpx.AsyncClient(timeout=None, follow_redirects=False)
    except OSError as error:
        raise InputError(f"SSL_CERT_FILE or SSL_CERT_DIR: {error.strerror}") from None
    except (ImportError, ValueError, httpx.InvalidURL):  # its message may quote a password
        raise InputError(
            "webhooks cannot use the proxy in the environment: name an HTTP one"
        ) from None


async def post(http: httpx.AsyncClient, endpoint: Endpoint, event: Event) -> Failure | None:
    """Send one signed request. Returns None if the endpoint accepted it."""
    body, url = event.model_dump_json().encode(), str(endpoint.url.get_secret_value())
    headers = _signed_headers(endpoint, event.id, body)
    try:
        # The response is streamed and never read, so its size and pace do not matter.
        async with (
            asyncio.timeout(TIMEOUT_SECONDS),
            http.stream("POST", url, content=body, headers=headers) as response,
        ):
            if response.is_success:
                return None
            note = ", a redirect, which is not followed" if response.is_redirect else ""
            return Failure(
                f"status {response.status_code}{note}",
                status=response.status_code,
                retry_after=_retry_after_seconds(response.headers.get("retry-after", "")),
            )
    except TimeoutError:
        return Failure(f"no answer in {TIMEOUT_SECONDS} seconds")
    except httpx.HTTPError as error:
        untrusted = "CERTIFICATE_VERIFY_FAILED" in str(error)
        return Failure("its certificate is not trusted" if untrusted else type(error).__name__)


def _signed_headers(endpoint: Endpoint, message_id: str, body: bytes) -> dict[str, str]:
    timestamp = str(int(time()))
    content = f"{message_id}.{timestamp}.".encode() + body
    digests = (hmac.digest(key.get_secret_value(), content, "sha256") for key in endpoint.keys)
    return {
        "content-type": endpoint.content_type,
        "webhook-id": message_id,
        "webhook-timestamp": timestamp,
        "webhook-signature": " ".join(f"v1,{b64encode(digest).decode()}" for digest in digests),
    }


def _retry_after_seconds(retry_after: str) -> float:
    with suppress(ValueError, OverflowError):
        if retry_after.isdecimal():
            return int(retry_after)
        return parsedate_to_datetime(retry_after).timestamp() - time()
    return 0
