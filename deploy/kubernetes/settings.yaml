# The pods also need a Secret named fabstaff: see docs/running.md.
apiVersion: v1
kind: ConfigMap
metadata:
  name: fabstaff
data:
  FABSTAFF_FAB: foundry  # the `name` in your fab.toml
  FABSTAFF_METRICS_HOST: 0.0.0.0
  FABSTAFF_METRICS_PORT: "9464"
