# A downloaded edge list, a client certificate, and no worker while it is quiet.
kafka:
  brokers: kafka.kafka:9093
  tls:
    enabled: true
    existingSecret: kafka-client
    certKey: tls.crt
    keyKey: tls.key
graph:
  download:
    url: http://files.example:8080/edges.csv.gz
    sha256: 0123456789abcdef0123456789abcdef0123456789abcdef0123456789abcdef
    load: true
autoscaling:
  minReplicas: 0
  behavior:
    scaleUp:
      policies: [{type: Pods, value: 2, periodSeconds: 30}]
  keda:
    enabled: true
    activationLagThreshold: 10
    pollingInterval: 10
    fallback: {failureThreshold: 3, replicas: 2}
serviceAccount:
  existing: graphs
podDisruptionBudget:
  enabled: false
monitoring:
  serviceMonitor:
    enabled: true
  alerts:
    enabled: true
    disabled: [LemonNoWorkers]
test:
  seeds: [12000000, "-7"]
