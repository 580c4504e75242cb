{{/*
graph.postgres, as YAML. `helm upgrade --reuse-values` brings an older chart's defaults in place of this one's,
so a template itself holds each default that the first release lacked. A usernameKey of null looks the same,
but then the user is named elsewhere.
*/}}
{{- define "lemon.postgres" -}}
{{- $postgres := deepCopy (.Values.graph.postgres | default dict) -}}
{{- $namesUser := or (regexMatch `^[a-z]+://[^/@]+@|[?&]user=` ($postgres.url | default "")) (toJson .Values.extraEnv | contains `"PGUSER"`) -}}
{{- if not (or $namesUser (hasKey $postgres "usernameKey")) -}}
{{- $_ := set $postgres "usernameKey" "username" -}}
{{- end -}}
{{ merge $postgres (dict "passwordKey" "password" "caKey" "ca.crt") | toYaml }}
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
