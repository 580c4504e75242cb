{{/* graph.postgres, as YAML. An upgrade that reuses an older release's values has none. */}}
{{- define "lemon.postgres" -}}
{{ .Values.graph.postgres | default dict | toYaml }}
{{- end }}

{{/* The same for `compact`, which may have an address and a role of its own. */}}
{{- define "lemon.compactPostgres" -}}
{{ merge (dig "compact" "postgres" dict (.Values.live | default dict) | deepCopy) (include "lemon.postgres" . | fromYaml) | toYaml }}
{{- end }}

{{/* libpq's variables, from either of those. */}}
{{- define "lemon.postgresEnv" -}}
{{- range $variable, $key := dict "PGUSER" .usernameKey "PGPASSWORD" .passwordKey }}
{{- if and $.existingSecret $key }}
- name: {{ $variable }}
  valueFrom:
    secretKeyRef:
      name: {{ quote $.existingSecret }}
      key: {{ quote $key }}
{{- end }}
{{- end }}
{{- end }}

{{/* The ports of a URL's hosts, parted by spaces, each with a colon in front. */}}
{{- define "lemon.postgresPorts" -}}
{{- $default := regexFind `[?&]port=\d+` . | regexFind `\d+` | default "5432" -}}
{{- range regexReplaceAll `^[a-z]+://([^@/]*@)?([^/?#]*).*$` . "${2}" | splitList "," }} {{ regexFind `:\d+$` . | default (print ":" $default) }}{{ end -}}
{{- end }}
