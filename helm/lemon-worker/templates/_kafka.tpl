{{/* How to reach Kafka: the same for `serve` and for the `submit` of `helm test`. */}}

{{- define "lemon.kafkaArgs" -}}
{{- with .Values.kafka -}}
- {{ printf "--brokers=%s" .brokers | quote }}
- {{ printf "--input-topic=%s" .inputTopic | quote }}
- {{ printf "--output-topic=%s" .outputTopic | quote }}
{{- range $key, $value := .settings }}
- {{ printf "-X%s=%s" $key (include "lemon.text" $value) | quote }}
{{- end }}
{{- end }}
{{- end }}

{{- define "lemon.env" -}}
{{- $sasl := .Values.kafka.sasl -}}
{{- $tls := .Values.kafka.tls -}}
- name: LEMON_KAFKA_SECURITY_PROTOCOL
  value: {{ if $sasl.mechanism }}SASL_{{ end }}{{ ternary "SSL" "PLAINTEXT" $tls.enabled }}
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
