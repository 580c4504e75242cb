{{- if .Values.monitoring.dashboard.enabled -}}
{{- /* Grafana refuses two dashboards with one uid or title, so each release has its own. */ -}}
{{- $release := printf "%s/%s" .Release.Namespace (include "lemon.name" .) -}}
{{- $uid := printf "lemon-%s" (sha256sum $release | trunc 12) -}}
{{- $dashboard := .Files.Get "files/dashboard.json"
      | replace `job=\"lemon-worker\"` (printf `job=\"%s\", namespace=\"%s\"` (include "lemon.name" .) .Release.Namespace)
      | mustFromJson
      | merge (dict "uid" $uid "title" (printf "LEMON workers (%s)" $release)) -}}
apiVersion: v1
kind: ConfigMap
metadata:
  name: {{ include "lemon.name" . }}-grafana
  namespace: {{ .Release.Namespace | quote }}
  labels:
    {{- merge (include "lemon.labels" . | fromYaml) .Values.monitoring.dashboard.labels | toYaml | nindent 4 }}
data:
  {{ $uid }}.json: {{ toJson $dashboard | quote }}
{{- end }}
