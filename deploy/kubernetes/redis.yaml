# One Redis on a volume. Leave this file out if you have a Redis, Sentinel or Cluster of your own.
apiVersion: v1
kind: Service
metadata:
  name: fabstaff-redis
spec:
  selector: {app.kubernetes.io/name: fabstaff-redis}
  ports:
    - {name: redis, port: 6379}
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: fabstaff-redis
spec:
  serviceName: fabstaff-redis
  selector:
    matchLabels: {app.kubernetes.io/name: fabstaff-redis}
  template:
    metadata:
      labels: {app.kubernetes.io/name: fabstaff-redis}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 999
        fsGroup: 999
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: redis
          image: redis:7
          command: [redis-server]
          args: [--dir, /data, --appendonly, "yes", --appendfsync, always, --save, "",
                 --maxmemory, 1gb, --maxmemory-policy, noeviction,
                 --requirepass, $(REDISCLI_AUTH)]
          env:
            - name: REDISCLI_AUTH
              valueFrom:
                secretKeyRef: {name: fabstaff, key: REDIS_PASSWORD}
          ports:
            - {name: redis, containerPort: 6379}
          readinessProbe:
            exec:
              command: [sh, -c, redis-cli ping | grep -q PONG]
          resources:
            requests: {cpu: 100m, memory: 1Gi}
            limits: {memory: 2Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: data, mountPath: /data}
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 5Gi}
