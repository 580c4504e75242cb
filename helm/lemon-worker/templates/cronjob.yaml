{{- $compact := (.Values.live | default dict).compact | default dict -}}
{{- $postgres := include "lemon.compactPostgres" . | fromYaml -}}
{{- if $compact.enabled -}}
apiVersion: batch/v1
kind: CronJob
metadata:
  {{- /* A CronJob's name has at most 52 characters. */}}
  name: {{ include "lemon.name" . | trunc 35 | trimSuffix "-" }}-compact-{{ sha256sum .Release.Name | trunc 8 }}
  namespace: {{ .Release.Namespace | quote }}
  labels:
    {{- include "lemon.labels" . | nindent 4 }}
spec:
  schedule: {{ quote $compact.schedule }}
  concurrencyPolicy: Forbid
  jobTemplate:
    spec:
      backoffLimit: 2
      template:
        metadata:
          labels:
            {{- merge (include "lemon.releaseLabels" . | fromYaml) (dict "app.kubernetes.io/component" "compact") .Values.podLabels | toYaml | nindent 12 }}
        spec:
          {{- include "lemon.pod" . | nindent 10 }}
          restartPolicy: Never
          containers:
            - name: compact
              {{- include "lemon.container" . | nindent 14 }}
              resources: {{ toJson .Values.resources }}
              command: [lemon-worker]
              args:
                - compact
                - {{ $postgres.url | default (include "lemon.store" .) | quote }}
                {{- if .Values.ignoreUnknownFields }}
                - --ignore-unknown-fields
                {{- end }}
              env:
                {{- include "lemon.env" . | nindent 16 }}
                {{- include "lemon.postgresEnv" $postgres | indent 16 }}
              volumeMounts:
                {{- include "lemon.mounts" . | nindent 16 }}
                {{- if not $postgres.url }}
                - name: graph
                  mountPath: /graph
                {{- end }}
          volumes:
            {{- include "lemon.volumes" . | nindent 12 }}
            {{- with .Values.graph.existingClaim }}
            - name: graph
              persistentVolumeClaim:
                claimName: {{ quote . }}
            {{- end }}
{{- end }}
