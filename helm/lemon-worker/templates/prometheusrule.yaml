{{- with .Values.monitoring.alerts }}
{{- if .enabled -}}
{{- /* The operator names a job after its Service. */ -}}
{{- $release := printf `job="%s", namespace="%s"` (include "lemon.name" $) $.Release.Namespace -}}
{{- $text := $.Files.Get "files/alerts.yaml" -}}
{{- /* Where no pod is what was asked for, only pods that do not answer are trouble. */ -}}
{{- if or (eq (int $.Values.autoscaling.minReplicas) 0) (eq (toString $.Values.replicaCount) "0") -}}
{{- $text = replace `absent(up{job="lemon-worker"}) or ` "" $text -}}
{{- end -}}
{{- $text = replace `deployment="lemon-worker"` (printf `deployment="%s", namespace="%s"` (include "lemon.name" $) $.Release.Namespace) $text -}}
{{- $group := ($text | replace `job="lemon-worker"` $release | fromYaml).groups | first -}}
{{- $unknown := .disabled -}}
{{- $rules := list -}}
{{- range $group.rules -}}
{{- if has .alert $unknown -}}
{{- $unknown = without $unknown .alert -}}
{{- else -}}
{{- $rules = append $rules . -}}
{{- end -}}
{{- end -}}
{{- with $unknown -}}
{{- fail (printf "monitoring.alerts.disabled names no alert of this chart: %s" (join ", " .)) -}}
{{- end -}}
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  {{- include "lemon.metadata" (dict "root" $ "labels" .labels) | nindent 2 }}
spec:
  groups:
    {{- set $group "rules" $rules | list | toYaml | nindent 4 }}
{{- end }}
{{- end }}
