{{- include "lemon.checks" . -}}
{{ include "lemon.deployment" . }}
