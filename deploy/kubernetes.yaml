# One daemon with its store on a volume of its own. First build and push the image, name it below, and:
#   kubectl create configmap reslot --from-file=deploy/site
#   kubectl create secret generic reslot --from-literal=KAFKA_BROKERS=kafka:9092
apiVersion: v1
kind: Service
metadata:
  name: reslot
  labels: {app.kubernetes.io/name: reslot}
spec:
  clusterIP: None
  # A daemon that is not ready is the one whose metrics matter most.
  publishNotReadyAddresses: true
  selector: {app.kubernetes.io/name: reslot}
  ports:
    - {name: http, port: 9464, targetPort: http}
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: reslot
  labels: {app.kubernetes.io/name: reslot}
spec:
  serviceName: reslot
  # Without a consumer group in the configuration, a second daemon would publish every plan again.
  replicas: 1
  # Under OrderedReady, a pod that is not ready would block the rollout that mends it.
  podManagementPolicy: Parallel
  selector:
    matchLabels: {app.kubernetes.io/name: reslot}
  template:
    metadata:
      labels: {app.kubernetes.io/name: reslot}
    spec:
      automountServiceAccountToken: false
      terminationGracePeriodSeconds: 15
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: reslot
          image: reslot:0.2.0
          envFrom:
            - secretRef: {name: reslot}
          ports:
            - {name: http, containerPort: 9464}
          # The port opens once the store is migrated, which can take a while after an upgrade.
          startupProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 2
            failureThreshold: 150
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            timeoutSeconds: 5
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            timeoutSeconds: 5
          resources:
            requests: {cpu: 250m, memory: 256Mi}
            limits: {memory: 2Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: config, mountPath: /etc/reslot, readOnly: true}
            - {name: store, mountPath: /var/lib/reslot}
            - {name: scratch, mountPath: /tmp}
      volumes:
        - {name: config, configMap: {name: reslot}}
        - {name: scratch, emptyDir: {}}
  volumeClaimTemplates:
    - metadata: {name: store}
      spec:
        # SQLite needs a block device or a local disk, not a network file system.
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 10Gi}
