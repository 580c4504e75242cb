{{/* Values that contradict each other. values.schema.json checks each one alone. */}}
{{- define "lemon.checks" -}}
{{- $kafka := .Values.kafka -}}
{{- $tls := $kafka.tls -}}
{{- $oauth := $kafka.sasl.oauth | default dict -}}
{{- $strategy := .Values.strategy | default dict -}}
{{- $rolling := $strategy.rollingUpdate | default dict -}}
{{- $download := .Values.graph.download -}}
{{- $scaling := .Values.autoscaling -}}
{{- $monitoring := .Values.monitoring -}}

{{- if not $kafka.brokers -}}
{{- fail "set kafka.brokers to the address of your Kafka, as host:port" -}}
{{- end -}}
{{- if ne (list $kafka.inputTopic $kafka.outputTopic $kafka.deadLetterTopic | uniq | len) 3 -}}
{{- fail "kafka.inputTopic, kafka.outputTopic and kafka.deadLetterTopic must be three different topics" -}}
{{- end -}}
{{- $live := .Values.live | default dict -}}
{{- $compacts := ($live.compact | default dict).enabled -}}
{{- if has $kafka.edgeTopic (list $kafka.inputTopic $kafka.outputTopic $kafka.deadLetterTopic) -}}
{{- fail "kafka.edgeTopic must differ from the other topics" -}}
{{- end -}}
{{- if and (or $live.overlayMb $live.afterTimeout $compacts) (not $kafka.edgeTopic) -}}
{{- fail "the values under live need kafka.edgeTopic" -}}
{{- end -}}
{{- $postgres := include "lemon.postgres" . | fromYaml -}}
{{- $writer := include "lemon.compactPostgres" . | fromYaml -}}
{{- if and $compacts (not (or .Values.graph.existingClaim $postgres.url)) -}}
{{- fail "live.compact replaces the store, so it needs graph.existingClaim or graph.postgres.url" -}}
{{- end -}}
{{- if and $postgres.url (or .Values.graph.existingClaim $download.url) -}}
{{- fail "graph.postgres.url and a volume or a download are two sources for one graph: set only one" -}}
{{- end -}}
{{- if and (or $writer.url $writer.existingSecret $postgres.caSecret) (not $postgres.url) -}}
{{- fail "the other values for PostgreSQL need graph.postgres.url" -}}
{{- end -}}
{{- /* Here and not in the schema, whose errors quote the value. */}}
{{- range list $postgres.url $writer.url | compact -}}
{{- if regexMatch `^[a-z]+://[^/@]*:[^@]*@|(?i)password=` (regexReplaceAll `#[^@]*$` . "") -}}
{{- fail "a URL of PostgreSQL would show its password to anyone who can list pods: use graph.postgres.existingSecret" -}}
{{- end -}}
{{- if not (regexMatch `^postgres(ql)?://\S+$` .) -}}
{{- fail "a URL of PostgreSQL is of the form postgresql://HOST/DATABASE#NAME" -}}
{{- end -}}
{{- end -}}
{{- $registry := .Values.schemaRegistry | default dict -}}
{{- if and (not $registry.url) (or $registry.existingSecret (eq (.Values.resultFormat | default "") "avro")) -}}
{{- fail "each of resultFormat: avro and schemaRegistry.existingSecret needs schemaRegistry.url" -}}
{{- end -}}
{{- if ne (empty $kafka.sasl.mechanism) (empty $kafka.sasl.existingSecret) -}}
{{- fail "kafka.sasl.mechanism and kafka.sasl.existingSecret go together: set both or neither" -}}
{{- end -}}
{{- if and $kafka.sasl.username (not $kafka.sasl.mechanism) -}}
{{- fail "kafka.sasl.username needs kafka.sasl.mechanism" -}}
{{- end -}}
{{- if and $kafka.sasl.username (ne $kafka.sasl.usernameKey "username") -}}
{{- fail "kafka.sasl.username and kafka.sasl.usernameKey are two sources for one name: set only one" -}}
{{- end -}}
{{- if eq $kafka.sasl.mechanism "OAUTHBEARER" -}}
{{- if not $oauth.tokenUrl -}}
{{- fail "OAUTHBEARER needs kafka.sasl.oauth.tokenUrl" -}}
{{- end -}}
{{- else if or $oauth.tokenUrl $oauth.scopes $oauth.extensions $oauth.caSecret -}}
{{- fail "kafka.sasl.oauth needs kafka.sasl.mechanism to be OAUTHBEARER" -}}
{{- end -}}
{{- if and $oauth.caSecret (not (hasPrefix "https" $oauth.tokenUrl)) -}}
{{- fail "kafka.sasl.oauth.caSecret needs a kafka.sasl.oauth.tokenUrl that starts with https" -}}
{{- end -}}
{{- if and (or $tls.existingSecret $tls.clientSecret) (not $tls.enabled) -}}
{{- fail (printf "kafka.tls.%s needs kafka.tls.enabled" (ternary "clientSecret" "existingSecret" (empty $tls.existingSecret))) -}}
{{- end -}}
{{- if and $tls.existingSecret (not (or $tls.caKey (and $tls.certKey (not $tls.clientSecret)))) -}}
{{- fail "kafka.tls.existingSecret needs kafka.tls.caKey or kafka.tls.certKey to say what to take from it" -}}
{{- end -}}
{{- if and (or $tls.certKey $tls.keyKey $tls.clientSecret) (not (and $tls.certKey $tls.keyKey (or $tls.clientSecret $tls.existingSecret))) -}}
{{- fail "a client certificate needs kafka.tls.certKey, kafka.tls.keyKey, and kafka.tls.clientSecret or kafka.tls.existingSecret" -}}
{{- end -}}
{{- range $key, $_ := $kafka.settings -}}
{{- if regexMatch `(^|\.)(bootstrap\.servers|group\.id|security\.protocol|sasl\.mechanisms?|sasl\.username)$` $key -}}
{{- fail (printf "kafka.settings has %s, which KEDA would not see: use kafka.brokers, kafka.group, kafka.sasl or kafka.tls" $key) -}}
{{- end -}}
{{- if regexMatch `(password|passphrase|secret|key\.pem)$` $key -}}
{{- fail (printf "kafka.settings would show %s to anyone who can list pods: take it from a Secret, with kafka.sasl or extraEnv" $key) -}}
{{- end -}}
{{- end -}}
{{- $variables := dict -}}
{{- range include "lemon.env" . | fromYamlArray -}}
{{- if hasKey $variables .name -}}
{{- fail (printf "%s would be set twice: take it out of extraEnv or kafka.settings" .name) -}}
{{- end -}}
{{- $_ := set $variables .name true -}}
{{- end -}}
{{- $web := include "lemon.web" . | fromYaml -}}
{{- if and $web (not $web.existingSecret) (not (has "--no-auth" ($web.extraArgs | default list))) -}}
{{- fail "the page shows the graph: set web.existingSecret to a Secret with a token, or web.extraArgs to [--no-auth] behind your own login" -}}
{{- end -}}

{{- if and .Values.profile (not (include "lemon.profile" . | contains "{")) -}}
{{- fail "profile holds a profile's JSON, not the name of its file: use --set-file profile=FILE" -}}
{{- end -}}
{{- if and .Values.graph.existingClaim $download.url -}}
{{- fail "graph.existingClaim and graph.download.url are two sources for one graph: set only one" -}}
{{- end -}}
{{- if ne (empty $download.url) (empty $download.sha256) -}}
{{- fail "graph.download.url and graph.download.sha256 go together: set both or neither" -}}
{{- end -}}
{{- if and $download.load (not $download.url) -}}
{{- fail "graph.download.load needs graph.download.url" -}}
{{- end -}}
{{- if and (ne .Values.graph.path "graph.db") (not .Values.graph.existingClaim) -}}
{{- fail "graph.path is a place on a volume, so it needs graph.existingClaim" -}}
{{- end -}}

{{- if and $scaling.keda.enabled $scaling.cpu.enabled -}}
{{- fail "autoscaling.keda and autoscaling.cpu would fight over the replicas: enable only one" -}}
{{- end -}}
{{- if and (or $scaling.keda.enabled $scaling.cpu.enabled) (not (kindIs "invalid" .Values.replicaCount)) -}}
{{- fail "replicaCount has no effect under an autoscaler: use autoscaling.minReplicas. --reuse-values cannot unset it: pass --reset-then-reuse-values --set replicaCount=null" -}}
{{- end -}}
{{- if gt (int $scaling.minReplicas) (int $scaling.maxReplicas) -}}
{{- fail "autoscaling.minReplicas is greater than autoscaling.maxReplicas" -}}
{{- end -}}
{{- if and $scaling.cpu.enabled (not (dig "requests" "cpu" "" .Values.resources)) -}}
{{- fail "autoscaling.cpu measures against resources.requests.cpu, which is not set" -}}
{{- end -}}
{{- if and (eq (int $scaling.minReplicas) 0) (not $scaling.keda.enabled) -}}
{{- fail "autoscaling.minReplicas of 0 needs autoscaling.keda: nothing else can wake a worker" -}}
{{- end -}}

{{- $surgeIsSet := not (kindIs "invalid" $rolling.maxSurge) -}}
{{- if and (eq ($strategy.type | default "") "Recreate") (or $surgeIsSet (not (kindIs "invalid" $rolling.maxUnavailable))) -}}
{{- fail "strategy.rollingUpdate has no effect when strategy.type is Recreate" -}}
{{- end -}}
{{- $unavailable := $rolling.maxUnavailable | default 0 | toString -}}
{{- if and (has (toString $rolling.maxSurge) (list "0" "0%")) (has $unavailable (list "0" "0%")) -}}
{{- fail "with strategy.rollingUpdate.maxSurge of 0, no pod could be replaced: set maxUnavailable to 1 or more" -}}
{{- end -}}
{{- if and (hasSuffix "%" $unavailable) (gt (trimSuffix "%" $unavailable | int) 100) -}}
{{- fail "strategy.rollingUpdate.maxUnavailable cannot be more than 100%" -}}
{{- end -}}
{{- if le (int .Values.terminationGracePeriodSeconds) (int .Values.drainSeconds) -}}
{{- fail "terminationGracePeriodSeconds must be longer than drainSeconds, or a draining worker is killed" -}}
{{- end -}}
{{- if and $monitoring.alerts.enabled (not $monitoring.serviceMonitor.enabled) -}}
{{- fail "monitoring.alerts watch the job that monitoring.serviceMonitor makes: enable it too" -}}
{{- end -}}
{{- end }}
