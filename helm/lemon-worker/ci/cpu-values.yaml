# A downloaded store, a profile, scaling on CPU, and the controls over scheduling.
kafka:
  brokers: kafka.kafka:9092
graph:
  download:
    url: https://graphs.example/graph.db
    sha256: 0123456789abcdef0123456789abcdef0123456789abcdef0123456789abcdef
profile:
  format_version: 1
extraEnv:
  - {name: TZ, value: UTC}
autoscaling:
  cpu:
    enabled: true
podAnnotations: {team.example/owner: graphs}
podLabels: {kafka-client: "true"}
nodeSelector: {kubernetes.io/os: linux}
tolerations:
  - {key: spot, operator: Exists}
affinity:
  nodeAffinity:
    preferredDuringSchedulingIgnoredDuringExecution:
      - weight: 1
        preference:
          matchExpressions:
            - {key: spot, operator: Exists}
serviceAccount:
  annotations: {team.example/role: reader}
podDisruptionBudget:
  maxUnavailable: 25%
networkPolicy:
  enabled: true
  extraEgress:
    - ports:
        - {port: 9095, endPort: 9099}
priorityClassName: batch
commonLabels: {team: graphs}
commonAnnotations: {team.example/chat: graphs}
probes:
  startup: {failureThreshold: 300}
