# OAuth over TLS, with a token endpoint under a private CA, and pods that are replaced all at once.
kafka:
  brokers: kafka.kafka:9093
  sasl:
    mechanism: OAUTHBEARER
    username: lemon
    existingSecret: oauth-client
    passwordKey: client-secret
    oauth:
      tokenUrl: https://login.example:8443/token
      scopes: [kafka, graphs]
      extensions: {cluster: events, pool: workers}
      caSecret: login-ca
  tls:
    enabled: true
    existingSecret: kafka-ca
strategy:
  type: Recreate
autoscaling:
  keda:
    enabled: true
networkPolicy:
  enabled: true
