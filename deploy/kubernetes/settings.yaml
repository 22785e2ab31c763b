# The pods also need a Secret named fabstaff: see docs/running.md.
apiVersion: v1
kind: ConfigMap
metadata:
  name: fabstaff
data:
  FABSTAFF_FAB: foundry  # the `name` in your fab.toml
  # The gateway's limits and FABSTAFF_OIDC_* go here too, but its client secret in the Secret.
  FABSTAFF_REQUIRE_TOKEN: "true"  # so that the gateway starts before there is any token
  FABSTAFF_METRICS_HOST: 0.0.0.0
  FABSTAFF_METRICS_PORT: "9464"
