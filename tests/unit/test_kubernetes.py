import kubernetes_validate
import pytest
import yaml

from fabstaff_cli.runtime.processes import SERVICES
from fabstaff_cli.settings import Settings
from tests.datasets import ROOT

MANIFESTS = {
    f"{each['kind']} {each['metadata']['name']}": each
    for path in sorted(ROOT.glob("deploy/kubernetes/*.yaml"))
    for each in yaml.safe_load_all(path.read_text())
}
VERSION = kubernetes_validate.latest_version()


@pytest.mark.parametrize("name", MANIFESTS)
def test_each_manifest_fits_the_kubernetes_schema_and_a_misspelt_one_does_not(name):
    assert kubernetes_validate.validate(MANIFESTS[name], VERSION, strict=True)
    with pytest.raises(kubernetes_validate.ValidationError):
        kubernetes_validate.validate(MANIFESTS[name] | {"sepc": {}}, VERSION, strict=True)


@pytest.mark.parametrize("service", [*SERVICES, "gateway"])
def test_each_service_is_deployed(service):
    (container,) = MANIFESTS[f"Deployment fabstaff-{service}"]["spec"]["template"]["spec"][
        "containers"
    ]
    assert container["args"][:2] == ["serve", service]


def test_the_config_map_holds_valid_settings(monkeypatch):
    for name, value in (given := MANIFESTS["ConfigMap fabstaff"]["data"]).items():
        monkeypatch.setenv(name, value)
    assert {f"FABSTAFF_{name.upper()}" for name in Settings().model_fields_set} >= given.keys()
