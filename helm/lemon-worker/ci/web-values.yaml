# The page beside the workers, open only to an ingress controller and to Prometheus.
kafka:
  brokers: kafka.kafka:9092
  createTopics: true
web:
  enabled: true
  existingSecret: lemon-web
  allowFrom:
    - namespaceSelector: {matchLabels: {kubernetes.io/metadata.name: ingress}}
networkPolicy:
  enabled: true
  scrapeFrom:
    - namespaceSelector: {matchLabels: {kubernetes.io/metadata.name: monitoring}}
