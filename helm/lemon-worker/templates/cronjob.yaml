{{- $compact := (.Values.live | default dict).compact | default dict -}}
{{- $postgres := include "lemon.compactPostgres" . | fromYaml -}}
{{- if $compact.enabled -}}
apiVersion: batch/v1
kind: CronJob
metadata:
  {{- include "lemon.metadata" (dict "root" $ "name" (include "lemon.compactName" .)) | nindent 2 }}
spec:
  schedule: {{ $compact.schedule | default "17 * * * *" | quote }}
  concurrencyPolicy: Forbid
  jobTemplate:
    spec:
      backoffLimit: 2
      {{- with $compact.activeDeadlineSeconds }}
      activeDeadlineSeconds: {{ int . }}
      {{- end }}
      template:
        metadata:
          labels:
            {{- include "lemon.podLabels" (dict "root" $ "component" "compact") | nindent 12 }}
        spec:
          {{- include "lemon.pod" . | nindent 10 }}
          restartPolicy: Never
          containers:
            - name: compact
              {{- include "lemon.container" . | nindent 14 }}
              resources: {{ include "lemon.ownResources" (list .Values.resources $compact.resources) }}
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
