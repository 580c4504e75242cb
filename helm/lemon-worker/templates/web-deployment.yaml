{{- with include "lemon.web" . | fromYaml -}}
{{ include "lemon.deployment" (merge (dict "Web" .) $) }}
{{- end }}
