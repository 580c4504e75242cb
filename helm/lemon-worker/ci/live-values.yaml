# A live graph on a writable volume, compacted every hour.
kafka:
  brokers: kafka:9092
  edgeTopic: lemon.edges
  createTopics: true
graph:
  existingClaim: graphs
live:
  overlayMb: 512
  afterTimeout: 2.5
  compact:
    enabled: true
    activeDeadlineSeconds: 3000
    resources:
      requests: {cpu: 500m}
      limits: {memory: 2Gi}
podSecurityContext:
  fsGroup: 10001
resources:
  limits:
    memory: 1536Mi
