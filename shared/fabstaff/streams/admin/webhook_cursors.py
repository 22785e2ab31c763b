"""How far delivery to each webhook has got. A cursor holds neither the URL nor the secret."""

from fabstaff.errors import InputError, did_you_mean
from fabstaff.fab.values import ValueObject
from fabstaff.streams.catalog import DIFFS, SHEETS, webhooks_key
from fabstaff.streams.client.fab_client import FabClient


class WebhookCursor(ValueObject):
    """One webhook's stored position and retry state."""

    settings: str
    """A digest of the endpoint's URL and filter. If that changes, delivery starts again."""
    began: float = 0
    """When the webhook was set up or reset. It is 0 once the first message is delivered."""
    epoch: str = ""
    position: str = "0-0"
    passed_version: int | None = None
    """The version of the diff at `position`, which the filter may have withheld."""
    delivered_version: int | None = None
    uncovered: str = ""
    """A digest of the sheet's gaps as the endpoint last heard of them."""
    failures: int = 0
    failure: str = ""
    failed_id: str = ""
    """The id of the message that failed last. Release 83c2a18 did not store it."""
    retry_at: float = 0
    gone: bool = False


def group_of(webhook: str) -> str:
    """The name of the consumer group that marks a webhook's position, for trimming to respect."""
    return f"webhook:{webhook}"


def read_cursors(client: FabClient) -> dict[str, WebhookCursor]:
    """Each webhook's cursor, by name."""
    stored = sorted(client.redis.hgetall(webhooks_key(client.fab)).items())
    return {name.decode(): WebhookCursor.model_validate_json(value) for name, value in stored}


def reset(client: FabClient, webhook: str) -> None:
    """Forget a webhook's position, so that it is sent the current plan whole."""
    if webhook not in (known := read_cursors(client)):
        raise InputError(f'there is no webhook "{webhook}".{did_you_mean(webhook, known)}')
    with client.redis.pipeline(transaction=True) as pipeline:
        pipeline.hdel(webhooks_key(client.fab), webhook)
        for stream in DIFFS, SHEETS:
            if client.redis.exists(stream.key(client.fab)):
                pipeline.xgroup_destroy(stream.key(client.fab), group_of(webhook))
        pipeline.execute()
