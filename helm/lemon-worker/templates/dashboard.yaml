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
  {{- $name := print (include "lemon.name" .) "-grafana" }}
  {{- include "lemon.metadata" (dict "root" $ "name" $name "labels" .Values.monitoring.dashboard.labels) | nindent 2 }}
data:
  {{ $uid }}.json: {{ toJson $dashboard | quote }}
{{- end }}
