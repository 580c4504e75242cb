{{/* The credentials, listed once for both the worker (`variable`) and KEDA (`parameter`). */}}

{{/* What SASL needs: each is a `key` of kafka.sasl.existingSecret, or a `value` that is no secret. */}}
{{- define "lemon.login" -}}
{{- $sasl := .Values.kafka.sasl -}}
{{- $oauth := $sasl.oauth | default dict -}}
{{- $isOAuth := eq $sasl.mechanism "OAUTHBEARER" -}}
{{- if $sasl.mechanism }}
- variable: LEMON_KAFKA_SASL_{{ ternary "OAUTHBEARER_CLIENT_SECRET" "PASSWORD" $isOAuth }}
  parameter: password
  key: {{ quote $sasl.passwordKey }}
- variable: LEMON_KAFKA_SASL_{{ ternary "OAUTHBEARER_CLIENT_ID" "USERNAME" $isOAuth }}
  parameter: username
  {{- if $sasl.username }}
  value: {{ quote $sasl.username }}
  {{- else }}
  key: {{ quote $sasl.usernameKey }}
  {{- end }}
{{- end }}
{{- with $oauth.tokenUrl }}
- variable: LEMON_KAFKA_SASL_OAUTHBEARER_TOKEN_ENDPOINT_URL
  parameter: oauthTokenEndpointUri
  value: {{ quote . }}
{{- end }}
{{- with $oauth.scopes }}
{{- /* KEDA would part these at commas and join them with spaces again. */}}
- variable: LEMON_KAFKA_SASL_OAUTHBEARER_SCOPE
  parameter: scopes
  value: {{ join " " . | quote }}
{{- end }}
{{- with $oauth.extensions }}
{{- $pairs := list }}
{{- range $name, $value := . }}
{{- $pairs = append $pairs (printf "%s=%s" $name $value) }}
{{- end }}
- variable: LEMON_KAFKA_SASL_OAUTHBEARER_EXTENSIONS
  parameter: oauthExtensions
  value: {{ join "," $pairs | quote }}
{{- end }}
{{- end }}

{{/* The files of TLS: each is a `key` of a `secret`, mounted as a `volume`. */}}
{{- define "lemon.certificates" -}}
{{- $tls := .Values.kafka.tls -}}
{{- $oauth := .Values.kafka.sasl.oauth | default dict -}}
{{- if and $tls.existingSecret $tls.caKey }}
- variable: LEMON_KAFKA_SSL_CA_LOCATION
  parameter: ca
  volume: tls
  secret: {{ quote $tls.existingSecret }}
  key: {{ quote $tls.caKey }}
{{- end }}
{{- range $parameter, $key := dict "cert" $tls.certKey "key" $tls.keyKey }}
{{- if $key }}
- variable: LEMON_KAFKA_SSL_{{ ternary "CERTIFICATE" "KEY" (eq $parameter "cert") }}_LOCATION
  parameter: {{ $parameter }}
  volume: {{ ternary "tls" "tls-client" (empty $tls.clientSecret) }}
  secret: {{ $tls.clientSecret | default $tls.existingSecret | quote }}
  key: {{ quote $key }}
{{- end }}
{{- end }}
{{- with $oauth.caSecret }}
{{- /* KEDA has no parameter for this one. */}}
- variable: LEMON_KAFKA_HTTPS_CA_LOCATION
  volume: oauth
  secret: {{ quote . }}
  key: {{ $oauth.caKey | default "ca.crt" | quote }}
{{- end }}
{{- $postgres := include "lemon.postgres" . | fromYaml }}
{{- with $postgres.caSecret }}
- variable: PGSSLROOTCERT
  volume: postgres
  secret: {{ quote . }}
  key: {{ quote $postgres.caKey }}
{{- end }}
{{- end }}

{{/* Those files by volume: its Secret's `name`, and the `keys` to take. */}}
{{- define "lemon.secretVolumes" -}}
{{- $volumes := dict -}}
{{- range include "lemon.certificates" . | fromYamlArray -}}
{{- $_ := set $volumes .volume (dict "name" .secret "keys" (append (dig .volume "keys" list $volumes) .key)) -}}
{{- end -}}
{{- toYaml $volumes -}}
{{- end }}

{{/* A TriggerAuthentication's spec, or nothing if KEDA needs none. */}}
{{- define "lemon.kedaAuthentication" -}}
{{- $secrets := list -}}
{{- $variables := list -}}
{{- range concat (include "lemon.login" . | fromYamlArray) (include "lemon.certificates" . | fromYamlArray) -}}
{{- if .value -}}
{{- /* KEDA takes none of these from a trigger's metadata, but it can read the worker's environment. */ -}}
{{- $variables = append $variables (dict "parameter" .parameter "name" .variable "containerName" "worker") -}}
{{- else if .parameter -}}
{{- $secret := .secret | default $.Values.kafka.sasl.existingSecret -}}
{{- $secrets = append $secrets (dict "parameter" .parameter "name" $secret "key" .key) -}}
{{- end -}}
{{- end -}}
{{- range $field, $entries := dict "secretTargetRef" $secrets "env" $variables }}
{{- if $entries }}
{{ $field }}:
  {{- range $entries }}
  - {{ toJson . }}
  {{- end }}
{{- end }}
{{- end }}
{{- end }}
