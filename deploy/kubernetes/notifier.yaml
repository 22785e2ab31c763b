apiVersion: apps/v1
kind: Deployment
metadata:
  name: fabstaff-notifier
spec:
  replicas: 2  # one works and one stands by
  selector:
    matchLabels: &labels {app.kubernetes.io/name: fabstaff, app.kubernetes.io/component: notifier}
  template:
    metadata:
      labels: *labels
      annotations: {prometheus.io/scrape: "true", prometheus.io/port: "9464"}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false  # their variables would begin with FABSTAFF_
      securityContext:
        runAsNonRoot: true
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector: {matchLabels: *labels}
      containers:
        - name: notifier
          image: fabstaff:0.1.0
          args: [serve, notifier, --no-scheduler]
          envFrom:
            - configMapRef: {name: fabstaff}
            - secretRef: {name: fabstaff}
          ports:
            - {name: metrics, containerPort: 9464}
          # No liveness probe: a service waits out a Redis that is down, and ends itself if it hangs.
          readinessProbe:
            tcpSocket: {port: metrics}
          resources:
            requests: {cpu: 100m, memory: 128Mi}
            limits: {memory: 1Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
