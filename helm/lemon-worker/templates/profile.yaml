{{- if .Values.profile -}}
apiVersion: v1
kind: ConfigMap
metadata:
  {{- include "lemon.metadata" (dict "root" $) | nindent 2 }}
data:
  profile.json: {{ include "lemon.profile" . | toJson }}
{{- end }}
