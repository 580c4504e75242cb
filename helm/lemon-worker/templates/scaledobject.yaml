{{- if .Values.autoscaling.keda.enabled -}}
{{- $kafka := .Values.kafka -}}
{{- $scaling := .Values.autoscaling -}}
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  {{- include "lemon.metadata" (dict "root" $) | nindent 2 }}
spec:
  scaleTargetRef:
    name: {{ include "lemon.name" . | quote }}
  minReplicaCount: {{ $scaling.minReplicas }}
  maxReplicaCount: {{ $scaling.maxReplicas }}
  {{- if eq (int $scaling.minReplicas) 0 }}
  cooldownPeriod: {{ $scaling.scaleDownAfterSeconds }}
  {{- end }}
  {{- with $scaling.keda.pollingInterval }}
  pollingInterval: {{ int . }}
  {{- end }}
  {{- with $scaling.keda.fallback }}
  fallback: {{ toJson . }}
  {{- end }}
  advanced:
    horizontalPodAutoscalerConfig:
      behavior: {{ include "lemon.behavior" $scaling }}
  triggers:
    - type: kafka
      metadata:
        bootstrapServers: {{ nospace $kafka.brokers | quote }}
        consumerGroup: {{ quote $kafka.group }}
        topic: {{ quote $kafka.inputTopic }}
        lagThreshold: {{ int $scaling.keda.lagThreshold | quote }}
        {{- with $scaling.keda.activationLagThreshold }}
        activationLagThreshold: {{ int . | quote }}
        {{- end }}
        {{- /* As the worker: a new group starts at the first request, so all of them are lag. */}}
        offsetResetPolicy: earliest
        tls: {{ ternary "enable" "disable" $kafka.tls.enabled }}
        sasl: {{ get (dict "PLAIN" "plaintext" "SCRAM-SHA-256" "scram_sha256" "SCRAM-SHA-512" "scram_sha512" "OAUTHBEARER" "oauthbearer") $kafka.sasl.mechanism | default "none" }}
      {{- if include "lemon.kedaAuthentication" . }}
      authenticationRef:
        name: {{ include "lemon.name" . | quote }}
      {{- end }}
{{- end }}
