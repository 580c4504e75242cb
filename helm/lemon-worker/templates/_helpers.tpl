{{/* Short enough to take a suffix. KEDA, too, adds nine characters to name its HPA. */}}
{{- define "lemon.name" -}}
{{- $name := ternary .Release.Name (printf "%s-%s" .Release.Name .Chart.Name) (contains .Chart.Name .Release.Name) -}}
{{- if gt (len $name) 54 -}}
{{- $name = printf "%s-%s" ($name | trunc 45 | trimSuffix "-") (sha256sum .Release.Name | trunc 8) -}}
{{- end -}}
{{- $name -}}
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

{{/* Ends inside `labels`, so that a resource can add its own. */}}
{{- define "lemon.metadata" -}}
name: {{ include "lemon.name" . }}
namespace: {{ .Release.Namespace | quote }}
labels:
  {{- include "lemon.labels" . | nindent 2 }}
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
{{- range $key, $value := pick .Values "nodeSelector" "tolerations" "affinity" }}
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
