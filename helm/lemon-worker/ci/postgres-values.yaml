# A live graph in PostgreSQL: workers read from replicas, and a role that may write compacts on the primary.
kafka:
  brokers: kafka:9092
  edgeTopic: lemon.edges
graph:
  postgres:
    url: postgresql://graphs-ro-0.db,graphs-ro-1.db:6432/graphs?sslmode=verify-full#logins
    existingSecret: graphs-reader
    caSecret: graphs-ca
live:
  compact:
    enabled: true
    postgres:
      url: postgresql://graphs-rw.db:5433/graphs?sslmode=verify-full#logins
      existingSecret: graphs-owner
networkPolicy:
  enabled: true
