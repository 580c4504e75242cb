{{/*
Short enough to take a suffix: KEDA, too, adds nine characters to name its HPA.
A Service's name starts with a letter and has no dot, which a release's need not.
*/}}
{{- define "lemon.name" -}}
{{- $name := ternary .Release.Name (printf "%s-%s" .Release.Name .Chart.Name) (contains .Chart.Name .Release.Name) -}}
{{- $valid := regexReplaceAll `^(\d)` $name "lemon-${1}" | replace "." "-" -}}
{{- if or (gt (len $name) 54) (ne $name $valid) -}}
{{- $name = printf "%s-%s" ($valid | trunc 45 | trimSuffix "-") (sha256sum .Release.Name | trunc 8) -}}
{{- end -}}
{{- .Values.fullnameOverride | default $name -}}
{{- end }}

{{/* A CronJob's name has at most 52 characters. */}}
{{- define "lemon.compactName" -}}
{{ include "lemon.name" . | trunc 35 | trimSuffix "-" }}-compact-{{ sha256sum .Release.Name | trunc 8 }}
{{- end }}

{{- define "lemon.releaseLabels" -}}
app.kubernetes.io/name: {{ .Chart.Name }}
app.kubernetes.io/instance: {{ .Release.Name | quote }}
{{- end }}

{{/* The component keeps the pod of `helm test` out of the Service and the disruption budget. */}}
{{- define "lemon.workerLabels" -}}
{{ include "lemon.releaseLabels" . }}
app.kubernetes.io/component: worker
{{- end }}

{{- define "lemon.labels" -}}
{{ include "lemon.releaseLabels" . }}
app.kubernetes.io/version: {{ .Chart.AppVersion | quote }}
app.kubernetes.io/managed-by: {{ .Release.Service }}
helm.sh/chart: {{ printf "%s-%s" .Chart.Name .Chart.Version | replace "+" "_" }}
{{- end }}

{{/* Takes the chart's `root`, and perhaps the resource's own `name`, `labels` and `annotations`. */}}
{{- define "lemon.metadata" -}}
{{- $values := .root.Values -}}
name: {{ .name | default (include "lemon.name" .root) | quote }}
namespace: {{ .root.Release.Namespace | quote }}
labels:
  {{- merge (include "lemon.labels" .root | fromYaml) (.labels | default dict) ($values.commonLabels | default dict) | toYaml | nindent 2 }}
{{- with merge dict (.annotations | default dict) ($values.commonAnnotations | default dict) }}
annotations:
  {{- toYaml . | nindent 2 }}
{{- end }}
{{- end }}

{{/* Takes the chart's `root` and the pod's `component`. Kafka's own network policy may go by podLabels. */}}
{{- define "lemon.podLabels" -}}
{{- $own := set (include "lemon.releaseLabels" .root | fromYaml) "app.kubernetes.io/component" .component -}}
{{ merge $own (.root.Values.podLabels | default dict) (.root.Values.commonLabels | default dict) | toYaml }}
{{- end }}

{{/* Kubernetes refuses a CPU limit below the request, so the default one rises with it. */}}
{{- define "lemon.resources" -}}
{{- $resources := deepCopy (. | default dict) -}}
{{- $request := ($resources.requests | default dict).cpu | default "0" | toString -}}
{{- $cores := divf (trimSuffix "m" $request) (ternary 1000 1 (hasSuffix "m" $request)) -}}
{{- if and (gt $cores 1.0) (eq (($resources.limits | default dict).cpu | toString) "1") -}}
{{- $_ := set $resources.limits "cpu" $request -}}
{{- end -}}
{{ toJson $resources }}
{{- end }}

{{/* Takes a worker's resources, and those of another kind of pod where they differ. */}}
{{- define "lemon.ownResources" -}}
{{ include "lemon.resources" (mergeOverwrite (first . | default dict | deepCopy) (last . | default dict)) }}
{{- end }}

{{/* Helm reads every number as a float, and would print a million as 1e+06. */}}
{{- define "lemon.text" -}}
{{ ternary . (toJson .) (kindIs "string" .) }}
{{- end }}

{{- define "lemon.profile" -}}
{{ with .Values.profile }}{{ include "lemon.text" . }}{{ end }}
{{- end }}

{{- define "lemon.store" -}}
{{- $postgres := include "lemon.postgres" . | fromYaml -}}
{{- if $postgres.url -}}
{{ $postgres.url }}
{{- else if .Values.graph.existingClaim -}}
/graph/{{ .Values.graph.path }}
{{- else if .Values.graph.download.url -}}
/graph/graph.db
{{- else -}}
/opt/lemon/demo.db
{{- end -}}
{{- end }}

{{- define "lemon.strategy" -}}
{{- $strategy := .Values.strategy | default dict -}}
{{- $rolling := $strategy.rollingUpdate | default dict -}}
{{- if eq ($strategy.type | default "") "Recreate" -}}
type: Recreate
{{- else -}}
rollingUpdate:
  maxUnavailable: {{ $rolling.maxUnavailable | default 0 | toJson }}
  {{- if not (kindIs "invalid" $rolling.maxSurge) }}
  maxSurge: {{ toJson $rolling.maxSurge }}
  {{- end }}
{{- end -}}
{{- end }}

{{/* What the workers' pods and the test's pod have in common. */}}
{{- define "lemon.pod" -}}
serviceAccountName: {{ .Values.serviceAccount.existing | default (include "lemon.name" .) | quote }}
automountServiceAccountToken: false
{{- /* A Service named lemon-kafka would set LEMON_KAFKA_PORT, which reads as a Kafka setting. */}}
enableServiceLinks: false
securityContext: {{ toJson .Values.podSecurityContext }}
{{- with .Values.image.pullSecrets }}
imagePullSecrets:
  {{- range . }}
  - name: {{ quote . }}
  {{- end }}
{{- end }}
{{- range $key, $value := pick .Values "nodeSelector" "tolerations" "affinity" "priorityClassName" }}
{{- if $value }}
{{ $key }}: {{ toJson $value }}
{{- end }}
{{- end }}
{{- end }}

{{- define "lemon.container" -}}
image: {{ printf "%s:%s" .Values.image.repository (include "lemon.text" (.Values.image.tag | default .Chart.AppVersion)) | quote }}
imagePullPolicy: {{ .Values.image.pullPolicy }}
securityContext: {{ toJson .Values.securityContext }}
terminationMessagePolicy: FallbackToLogsOnError
{{- end }}
