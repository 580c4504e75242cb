# Strimzi's Secrets for a KafkaUser of the type tls, on a cluster with no room for a spare pod.
kafka:
  brokers: events-kafka-bootstrap.kafka:9093
  tls:
    enabled: true
    existingSecret: events-cluster-ca-cert
    clientSecret: lemon
    certKey: user.crt
    keyKey: user.key
strategy:
  rollingUpdate: {maxSurge: 0, maxUnavailable: 1}
autoscaling:
  keda:
    enabled: true
