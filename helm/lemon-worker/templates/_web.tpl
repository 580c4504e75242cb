{{/* The values of the page, or nothing if it is off. An upgrade with --reuse-values lacks their defaults. */}}
{{- define "lemon.web" -}}
{{- $web := .Values.web | default dict -}}
{{- if $web.enabled -}}
{{- $own := dict "name" (printf "%s-web" (include "lemon.name" . | trunc 59)) "port" 8080 "stopDelay" 5 -}}
{{ merge $own $web (dict "replicaCount" 1 "tokenKey" "token") | toYaml }}
{{- end -}}
{{- end }}

{{- define "lemon.webLabels" -}}
{{ include "lemon.releaseLabels" . }}
app.kubernetes.io/component: web
{{- end }}
