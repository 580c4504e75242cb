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
  keda:
    enabled: true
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
