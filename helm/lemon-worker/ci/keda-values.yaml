# A graph on a volume, SASL over TLS, scaling on lag, and all of the monitoring.
image:
  tag: "1.2"
  pullSecrets: [registry]
kafka:
  brokers: kafka-0.kafka:9093,kafka-1.kafka:9094
  settings:
    consumer.group.protocol: consumer
    producer.message.max.bytes: 2000000
  sasl:
    mechanism: SCRAM-SHA-512
    existingSecret: kafka-user
  tls:
    enabled: true
    existingSecret: kafka-ca
graph:
  existingClaim: graphs
  path: current/graph.db
extraArgs: [--max-size=6]
autoscaling:
  minReplicas: 2
  keda:
    enabled: true
    lagThreshold: 1000000
spreadAcross: [kubernetes.io/hostname, topology.kubernetes.io/zone]
networkPolicy:
  enabled: true
  scrapeFrom:
    - namespaceSelector:
        matchLabels:
          kubernetes.io/metadata.name: monitoring
monitoring:
  serviceMonitor:
    enabled: true
    labels: {release: prometheus}
  alerts:
    enabled: true
    labels: {release: prometheus}
  dashboard:
    enabled: true
