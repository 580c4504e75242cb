{{/* How to reach Kafka. Variables, not flags, so that `helm test` and `kubectl exec` need no more. */}}
{{- define "lemon.kafkaEnv" -}}
{{- $kafka := .Values.kafka -}}
{{- $sasl := $kafka.sasl -}}
{{- $tls := $kafka.tls -}}
- name: LEMON_BROKERS
  value: {{ quote $kafka.brokers }}
- name: LEMON_INPUT_TOPIC
  value: {{ quote $kafka.inputTopic }}
- name: LEMON_OUTPUT_TOPIC
  value: {{ quote $kafka.outputTopic }}
- name: LEMON_DEAD_LETTER_TOPIC
  value: {{ quote $kafka.deadLetterTopic }}
{{- with $kafka.edgeTopic }}
- name: LEMON_EDGE_TOPIC
  value: {{ quote . }}
{{- end }}
- name: LEMON_GROUP
  value: {{ quote $kafka.group }}
{{- range $key, $value := $kafka.settings }}
- name: LEMON_KAFKA_{{ upper $key | replace "." "_" }}
  value: {{ include "lemon.text" $value | quote }}
{{- end }}
{{- if or $sasl.mechanism $tls.enabled }}
- name: LEMON_KAFKA_SECURITY_PROTOCOL
  value: {{ if $sasl.mechanism }}SASL_{{ end }}{{ ternary "SSL" "PLAINTEXT" $tls.enabled }}
{{- end }}
{{- if $sasl.mechanism }}
- name: LEMON_KAFKA_SASL_MECHANISM
  value: {{ $sasl.mechanism }}
{{- range include "lemon.login" . | fromYamlArray }}
- name: {{ .variable }}
  {{- if .key }}
  valueFrom:
    secretKeyRef:
      name: {{ quote $sasl.existingSecret }}
      key: {{ quote .key }}
  {{- else }}
  value: {{ quote .value }}
  {{- end }}
{{- end }}
{{- end }}
{{- if eq $sasl.mechanism "OAUTHBEARER" }}
- name: LEMON_KAFKA_SASL_OAUTHBEARER_METHOD
  value: oidc
{{- end }}
{{- range include "lemon.certificates" . | fromYamlArray }}
- name: {{ .variable }}
  value: /etc/lemon/{{ .volume }}/{{ .key }}
{{- end }}
{{- $registry := .Values.schemaRegistry | default dict }}
{{- if $registry.url }}
- name: LEMON_SCHEMA_REGISTRY
  value: {{ quote $registry.url }}
{{- if $registry.existingSecret }}
{{- range $part := list "username" "password" }}
- name: LEMON_SCHEMA_REGISTRY_{{ upper $part }}
  valueFrom:
    secretKeyRef:
      name: {{ quote $registry.existingSecret }}
      key: {{ get $registry (print $part "Key") | default $part | quote }}
{{- end }}
{{- end }}
{{- end }}
{{- end }}

{{- define "lemon.env" -}}
{{ include "lemon.kafkaEnv" . }}
{{- with .Values.extraEnv }}
{{ toYaml . }}
{{- end }}
{{- end }}

{{/* /tmp is where a worker copies the image's compiled kernels. */}}
{{- define "lemon.mounts" -}}
- name: tmp
  mountPath: /tmp
{{- range $volume, $_ := include "lemon.secretVolumes" . | fromYaml }}
- name: {{ $volume }}
  mountPath: /etc/lemon/{{ $volume }}
  readOnly: true
{{- end }}
{{- range .Values.extraVolumeMounts }}
- {{ toJson . }}
{{- end }}
{{- end }}

{{- define "lemon.volumes" -}}
- name: tmp
  emptyDir: {}
{{- range $volume, $secret := include "lemon.secretVolumes" . | fromYaml }}
- name: {{ $volume }}
  secret:
    secretName: {{ quote $secret.name }}
    {{- /* Only these keys: a CA's Secret may hold its private key too. */}}
    items:
      {{- range uniq $secret.keys }}
      - key: {{ quote . }}
        path: {{ quote . }}
      {{- end }}
{{- end }}
{{- range .Values.extraVolumes }}
- {{ toJson . }}
{{- end }}
{{- end }}
