"""The settings of sign-in through OpenID Connect, and what a person's claims lead to."""

import json
import os
import re
import shlex
import subprocess
import sys
from unittest.mock import patch

import pytest

from fabstaff.errors import FabstaffError
from fabstaff_gateway.openid_claims import caller_from
from fabstaff_gateway.openid_settings import OpenIdSettings, read_openid_settings
from tests.datasets import ROOT
from tests.harness.commands import fabstaff_process, free_port
from tests.harness.openid import ROLES, SUPERVISORS

PAGE = (ROOT / "docs/sign-in.md").read_text()


def environment(**changes):
    given = {
        "issuer": "https://127.0.0.1/realms/fab",
        "client_id": "fabstaff",
        "client_secret": "hunter2",
        "gateway_url": "https://127.0.0.1/fabstaff/",
        "roles": json.dumps(ROLES | {"staff": "display", "it": "admin"}),
        "operator_claim": "employee",
    }
    return {f"FABSTAFF_OIDC_{name.upper()}": text for name, text in (given | changes).items()}


def read(env):
    with patch.dict(os.environ, env, clear=True):
        return read_openid_settings()


def caller(claims, **changes):
    return caller_from({"sub": "u-17", "groups": ["staff"]} | claims, read(environment(**changes)))


def test_empty_variables_leave_sign_in_off():
    assert read(dict.fromkeys(environment(), "")) is None


def test_authlib_is_not_imported_without_settings():
    code = "import sys, fabstaff_gateway.serving; sys.exit('authlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_the_docs_have_every_setting_and_an_example_that_is_valid():
    for name in OpenIdSettings.model_fields:
        assert f"`FABSTAFF_OIDC_{name.upper()}`" in PAGE
    words = shlex.split(re.search("```sh\n(.*?)```", PAGE, re.DOTALL)[1])
    settings = read(dict(word.split("=", 1) for word in words if "=" in word))
    assert f"`{settings.gateway_url}/openid-callback`" in PAGE


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"issuer": ""}, "ISSUER: is required"),
        ({"issuer": "sso"}, "ISSUER: write https://HOST/PATH"),
        ({"issuer": "http://sso.invalid"}, "ISSUER: must start with https://"),
        ({"issuer": "https://127.0.0.1/.well-known/openid-configuration"}, "ISSUER: write"),
        ({"gateway_url": "https://me:hunter2@127.0.0.1"}, "GATEWAY_URL: write"),
        ({"secret": "hunter2"}, 'SECRET is not a setting. Did you mean "FABSTAFF_OIDC_CLIENT_SE'),
        ({"roles": "it=admin"}, "ROLES: invalid JSON"),
        ({"roles": "{}"}, "ROLES: dictionary should have at least 1 item"),
        ({"roles": '{"mes": "feed"}'}, "ROLES.mes: input should be 'admin', 'planner', "),
        ({"operator_claim": ""}, "OPERATOR_CLAIM: is required if a group has the role operator"),
        ({"hours": "0"}, "HOURS: input should be greater than 0"),
        ({"hours": "nan"}, "HOURS: input should be"),
    ],
)
def test_a_mistake_in_the_settings_is_named_without_the_secret(changes, message):
    with pytest.raises(FabstaffError, match=re.escape(f"FABSTAFF_OIDC_{message}")) as raised:
        read(environment(**changes))
    assert "hunter2" not in str(raised.value)


def test_a_ca_file_that_is_missing_is_named(tmp_path):
    with pytest.raises(FabstaffError, match="SSL_CERT_FILE: name a PEM file"):
        read(environment() | {"SSL_CERT_FILE": str(tmp_path / "ca.pem")})


@pytest.mark.parametrize("command", [["up", "--port=0"], ["serve", "gateway", "--fab=north"]])
def test_a_mistake_stops_the_start(command, tmp_path):
    env = environment(client_id="") | {"FABSTAFF_DATA_DIR": str(tmp_path)}
    env |= {"FABSTAFF_GATEWAY_PORT": "0", "FABSTAFF_REDIS_URL": f"redis://127.0.0.1:{free_port()}"}
    assert "FABSTAFF_OIDC_CLIENT_ID: is required" in fabstaff_process(*command, status=1, **env)


@pytest.mark.parametrize(
    ("claim", "claims", "role"),
    [
        ("groups", {"groups": SUPERVISORS}, "supervisor"),
        ("groups", {"groups": ["staff", "it", "planners", {}, 7]}, "admin"),
        ("groups", {"groups": ["staff", "operators"], "employee": "A0"}, "operator"),
        ("realm_access.roles", {"realm_access": {"roles": ["planners"]}}, "planner"),
        ("https://example.com/a.b", {"https://example.com/a.b": ["planners"]}, "planner"),
        ("access.fab.app.roles", {"access": {"fab": {}, "fab.app": {"roles": "it"}}}, "admin"),
    ],
)
def test_groups_are_found_in_any_shape(claim, claims, role):
    assert caller(claims, groups_claim=claim).role == role


@pytest.mark.parametrize("groups", [None, [], "audit", "staff,it", ["IT"], {"it": True}])
def test_a_group_must_match_whole(groups):
    with pytest.raises(FabstaffError, match="u-17 is in no group"):
        caller({"groups": groups})


@pytest.mark.parametrize("given", ["00104", ["00104"]])
def test_an_operator_id_keeps_its_zeros(given):
    assert caller({"groups": "operators", "employee": given}).operator == "00104"


@pytest.mark.parametrize("given", [104, True, None, "", "A0\n", ["A0", "A1"], "7" * 201])
def test_an_operator_id_that_is_in_doubt_is_never_used(given):
    assert caller({"groups": "planners", "employee": given}).operator is None
    with pytest.raises(FabstaffError, match="has no operator id"):
        caller({"groups": "operators", "employee": given})


@pytest.mark.parametrize(
    ("claims", "name"),
    [
        ({"email": "ana@example.com", "email_verified": True}, "ana@example.com"),
        ({"email": "ana@example.com", "email_verified": "true"}, "ana@example.com"),
        ({"email": "ana@example.com", "email_verified": "false"}, "u-17"),
        ({"email": "ana@example.com", "preferred_username": "ana", "name": "Ana"}, "u-17"),
    ],
)
def test_the_name_is_one_that_the_provider_vouches_for(claims, name):
    assert caller(claims).name == name


@pytest.mark.parametrize("name", [None, "ana ", "a\u200bna", "FABSTAFF_TOKEN"])
def test_a_name_that_passes_for_another_is_refused(name):
    assert caller({"upn": "陳怡君"}, name_claim="upn").name == "陳怡君"
    with pytest.raises(FabstaffError, match="name"):
        caller({"upn": name}, name_claim="upn")


def test_an_address_that_is_known_to_be_unverified_is_no_name():
    with pytest.raises(FabstaffError, match="has not verified"):
        caller({"email": "ana@example.com", "email_verified": False}, name_claim="email")
