# It lets nobody in without a token or a sign-in: see docs/access.md.
apiVersion: v1
kind: Service
metadata:
  name: fabstaff-gateway
spec:
  selector: {app.kubernetes.io/name: fabstaff, app.kubernetes.io/component: gateway}
  ports:
    - {name: http, port: 8395}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: fabstaff-gateway
spec:
  replicas: 2
  strategy:
    rollingUpdate: {maxUnavailable: 0, maxSurge: 1}
  selector:
    matchLabels: &labels {app.kubernetes.io/name: fabstaff, app.kubernetes.io/component: gateway}
  template:
    metadata:
      labels: *labels
    spec:
      terminationGracePeriodSeconds: 60  # the pause below, and 40 s for open requests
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
        - name: gateway
          image: fabstaff:0.1.0
          args: [serve, gateway, --host, 0.0.0.0]
          envFrom:
            - configMapRef: {name: fabstaff}
            - secretRef: {name: fabstaff}
          ports:
            - {name: http, containerPort: 8395}
          # Not /healthz: while Redis is down or read-only, the page and the streams must stay up.
          readinessProbe:
            tcpSocket: {port: http}
          # The Service goes on sending requests to a pod for some seconds after its deletion.
          lifecycle:
            preStop:
              exec: {command: [sleep, "10"]}
          resources:
            requests: {cpu: 100m, memory: 256Mi}
            limits: {memory: 1Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
