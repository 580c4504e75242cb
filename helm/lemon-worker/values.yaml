# The name of the Deployment, the Service and the rest; empty: made from the release's. A change replaces them all at once.
fullnameOverride: ""
commonLabels: {}  # for every resource and pod
commonAnnotations: {}  # for every resource

# No image is published: build the repository's Dockerfile, and push it where the cluster can pull it.
image:
  repository: lemon-worker
  tag: ""  # empty: the chart's appVersion
  pullPolicy: IfNotPresent
  pullSecrets: []  # names of Secrets

kafka:
  # Required: host:port, with commas between several. KEDA connects from its own namespace, so give full names.
  brokers: ""
  inputTopic: lemon.requests
  outputTopic: lemon.communities
  deadLetterTopic: lemon.dead-letters
  edgeTopic: ""  # edge events that keep the graph current; empty: the graph is a snapshot
  group: lemon-worker
  createTopics: false  # with 12 partitions, or extraArgs: [--partitions=N]
  # Any librdkafka setting that is no secret, such as {consumer.group.protocol: consumer}.
  settings: {}
  sasl:
    mechanism: ""  # PLAIN, SCRAM-SHA-256, SCRAM-SHA-512 or OAUTHBEARER; empty: no SASL
    # Under OAUTHBEARER, the user name is the client's id and the password is its secret.
    existingSecret: ""
    username: ""  # for a Secret that holds only the password; empty: the Secret's usernameKey
    usernameKey: username
    passwordKey: password
    oauth:
      tokenUrl: ""  # required for OAUTHBEARER: where the client credentials grant is asked for
      scopes: []
      extensions: {}  # SASL extensions, such as {logicalCluster: lkc-1}
      caSecret: ""  # for a token endpoint whose certificate no public CA has signed
      caKey: ca.crt
  tls:
    enabled: false
    existingSecret: ""  # empty: trust the image's public CAs
    caKey: ca.crt  # empty: likewise
    certKey: ""  # with keyKey, a client certificate
    keyKey: ""
    clientSecret: ""  # the Secret that holds those two; empty: existingSecret

resultFormat: json  # json, connect, connect-flat, or avro, which needs schemaRegistry.url
ignoreUnknownFields: false  # pass over a producer's own fields, rather than refuse its requests
replyPrefixes: []  # reply topics may start with these, besides kafka.outputTopic and a dot
schemaRegistry:
  url: ""  # for Avro; empty: none
  existingSecret: ""  # with a user name and a password; empty: no login
  usernameKey: username
  passwordKey: password

# Set existingClaim, download.url or postgres.url. With none, the workers serve the demo graph.
graph:
  # A volume that holds a store. It is mounted read-only, on every node that runs a worker.
  existingClaim: ""
  path: graph.db  # the store's place on that volume
  # A file that each pod fetches for itself before it starts.
  download:
    url: ""
    sha256: ""  # of the file, as `sha256sum` prints it
    load: false  # true: the file is not a store yet, so run `lemon-worker load` on it
    sizeLimit: 10Gi  # of the pod's copy
  # A graph in PostgreSQL, which needs no volume.
  postgres:
    url: ""  # postgresql://HOST/DATABASE#NAME, without a password
    existingSecret: ""
    usernameKey: username  # empty: the user is in the URL
    passwordKey: password
    caSecret: ""  # for sslmode=verify-full in the URL
    caKey: ca.crt

# With kafka.edgeTopic.
live:
  overlayMb: null  # the cap on events that the store lacks, in MiB; null: 256. Add it to resources.limits.memory.
  afterTimeout: null  # how many seconds a request may wait for the events in its `after`; null: 5
  # A CronJob that folds the events into the store. It needs graph.postgres, or a graph.existingClaim that user 10001 may write.
  compact:
    enabled: false
    schedule: "17 * * * *"
    resources: {}  # where they differ from a worker's
    activeDeadlineSeconds: null  # a job that takes longer is ended, so that the next can start; null: never
    postgres:  # the primary, and the role that loads; empty: those of graph.postgres
      url: ""
      existingSecret: ""

# What `lemon-worker calibrate` wrote: --set-file profile=profile.json, or the same as a map.
profile: null

maxCost: null  # the most work that one request may take, in units of about a millisecond; null: no cap
maxAge: null  # a request older than this many seconds is answered with `expired`; null: never

extraArgs: []  # for `serve`, such as [--max-size=200]
# These three are for the pods of compact and of `helm test` as well.
extraEnv: []
extraVolumes: []
extraVolumeMounts: []
extraContainers: []  # beside each worker
extraInitContainers: []  # before it, and before a download

replicaCount: null  # without an autoscaler only; null: 2

# By default an old pod stops only once a new one is ready. If there is no room for one pod more, set
# maxSurge: 0 and maxUnavailable: 1. If only one pod at a time can mount the graph, set type: Recreate.
strategy:
  type: RollingUpdate
  rollingUpdate:
    maxUnavailable: null  # a count or a percentage; null: 0
    maxSurge: null  # likewise; null: Kubernetes's 25%

autoscaling:
  minReplicas: 1
  maxReplicas: 12  # replicas beyond the input topic's partitions get no work
  scaleDownAfterSeconds: 300  # each change of size costs a rebalance and a cold cache
  behavior: {}  # the HPA's own, under either autoscaler; a window given here wins over scaleDownAfterSeconds
  keda:
    enabled: false
    # Waiting requests for each replica. KEDA sees committed offsets, so a worker that keeps up still
    # shows a lag of up to its rate times the commit interval (1 s): stay well above that.
    lagThreshold: 10000
    activationLagThreshold: null  # with minReplicas of 0, a worker wakes for more lag than this; null: 0
    pollingInterval: null  # seconds; null: KEDA's 30
    fallback: {}  # the count while KEDA cannot read the lag, such as {failureThreshold: 3, replicas: 4}
  cpu:
    enabled: false
    targetUtilization: 70  # percent of resources.requests.cpu

# A worker answers on one thread. The CPU limit is for namespaces that demand one or would set a lower one;
# `cpu: null` removes it. A greater request raises it.
resources:
  requests:
    cpu: "1"
    memory: 512Mi
  limits:
    cpu: "1"
    memory: 1Gi

httpPort: 9100
drainSeconds: 20  # how long a stopping worker waits for Kafka to take its last results
terminationGracePeriodSeconds: 30

# A probe's timings, such as {periodSeconds: 10, failureThreshold: 60}.
probes:
  startup: {}  # by default, a pod has 3 minutes to listen
  readiness: {}
  liveness: {}

podSecurityContext:
  runAsNonRoot: true
  runAsUser: 10001
  runAsGroup: 10001
  seccompProfile:
    type: RuntimeDefault
securityContext:
  allowPrivilegeEscalation: false
  readOnlyRootFilesystem: true
  capabilities:
    drop: [ALL]

podAnnotations: {}
podLabels: {}
priorityClassName: ""
nodeSelector: {}
tolerations: []
affinity: {}
spreadAcross: [kubernetes.io/hostname]  # node labels; add topology.kubernetes.io/zone for zones

serviceAccount:
  existing: ""  # empty: the chart makes one
  annotations: {}

podDisruptionBudget:
  enabled: true
  maxUnavailable: 1

# Lets in only httpPort, and lets out only DNS and the ports in the addresses and URLs above.
networkPolicy:
  enabled: false
  scrapeFrom: []  # NetworkPolicy peers; empty: anyone
  extraEgress: []  # NetworkPolicy rules, for brokers that advertise other ports or a download that redirects

monitoring:
  serviceMonitor:
    enabled: false
    interval: 15s
    labels: {}  # whatever your Prometheus selects on
  alerts:
    enabled: false
    labels: {}
    disabled: []  # names of alerts to leave out
  dashboard:
    enabled: false
    labels:
      grafana_dashboard: "1"

# The page and the HTTP routes, as a second Deployment and a Service on port 8080.
# Its pods have the workers' graph, profile, maxCost, environment, volumes, extra containers and placement.
web:
  enabled: false
  replicaCount: 1
  existingSecret: ""  # with the token; empty only with extraArgs: [--no-auth]
  tokenKey: token
  extraArgs: []  # for `web`, which is not given the workers'
  resources: {}  # where they differ from a worker's
  allowFrom: []  # with networkPolicy: peers, besides networkPolicy.scrapeFrom; empty: anyone

test:
  seeds: [Enjolras, Combeferre]  # what `helm test` asks for: vertices of your graph
