"""A real OpenID provider on loopback: npm's oidc-provider, run by tests/node/provider.js."""

import json
from contextlib import contextmanager

from tests.harness.node import FOLDER, start_node

SECRET = "a+b/c%41:d e~"  # all of which must survive HTTP Basic
SUPERVISORS = "CN=Shift Leads,OU=Fab 12/North,DC=example"
ROLES = {SUPERVISORS: "supervisor", "planners": "planner", "operators": "operator"}


def _account(user, groups, **claims):
    return {"email": f"{user}@example.com", "email_verified": True, "groups": groups, **claims}


ACCOUNTS = {
    "ana": _account("ana", ["operators", SUPERVISORS, "canteen"]),
    "bo": _account("bo", "operators", employee="A0"),
    "guest": _account("guest", ["canteen"]),
    "temp": _account("temp", ["operators"]),
}


class Provider:
    def __init__(self, process, issuer, gateway_url):
        self._process = process
        self.env = {
            "FABSTAFF_OIDC_ISSUER": issuer,
            "FABSTAFF_OIDC_CLIENT_ID": "fabstaff",
            "FABSTAFF_OIDC_CLIENT_SECRET": SECRET,
            "FABSTAFF_OIDC_GATEWAY_URL": gateway_url,
            "FABSTAFF_OIDC_ROLES": json.dumps(ROLES),
            "FABSTAFF_OIDC_OPERATOR_CLAIM": "employee",
        }

    def behave(self, **changes):
        """Depart from the usual behaviour in these ways, and no longer in the earlier ones."""
        print(json.dumps(changes), file=self._process.stdin, flush=True)
        assert "ready\n" in self._process.stdout, "the provider failed: see its standard error"


@contextmanager
def openid_provider(issuer, gateway_url, authority=None):
    """The provider, with a gateway as its client. With a `trustme.CA`, it speaks TLS."""
    client = {"client_id": "fabstaff", "client_secret": SECRET}
    client["redirect_uris"] = [f"{gateway_url}/openid-callback"]
    pem = authority and authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem
    tls = pem and dict.fromkeys(["key", "cert"], pem.bytes().decode())
    with start_node((FOLDER / "provider.js").read_text()) as process:
        try:
            provider = Provider(process, issuer, gateway_url)
            provider.behave(issuer=issuer, tls=tls, client=client, accounts=ACCOUNTS)
            yield provider
        finally:
            process.kill()
