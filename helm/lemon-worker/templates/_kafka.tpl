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
{{- range $name, $key := dict "USERNAME" $sasl.usernameKey "PASSWORD" $sasl.passwordKey }}
- name: LEMON_KAFKA_SASL_{{ $name }}
  valueFrom:
    secretKeyRef:
      name: {{ quote $sasl.existingSecret }}
      key: {{ quote $key }}
{{- end }}
{{- end }}
{{- range $name, $key := dict "CA" $tls.caKey "CERTIFICATE" $tls.certKey "KEY" $tls.keyKey }}
{{- if and $tls.existingSecret $key }}
- name: LEMON_KAFKA_SSL_{{ $name }}_LOCATION
  value: /etc/lemon/tls/{{ $key }}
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
{{- if .Values.kafka.tls.existingSecret }}
- name: tls
  mountPath: /etc/lemon/tls
  readOnly: true
{{- end }}
{{- end }}

{{- define "lemon.volumes" -}}
- name: tmp
  emptyDir: {}
{{- with .Values.kafka.tls }}
{{- if .existingSecret }}
- name: tls
  secret:
    secretName: {{ quote .existingSecret }}
    {{- /* Only these keys: a CA's Secret may hold its private key too. */}}
    items:
      {{- range list .caKey .certKey .keyKey | compact | uniq }}
      - key: {{ quote . }}
        path: {{ quote . }}
      {{- end }}
{{- end }}
{{- end }}
{{- end }}
