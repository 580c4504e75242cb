apiVersion: v1
kind: Pod
metadata:
  name: {{ include "lemon.name" . }}-test
  namespace: {{ .Release.Namespace | quote }}
  labels:
    {{- /* podLabels too: Kafka's own network policy may go by them. */}}
    {{- merge (include "lemon.labels" . | fromYaml) (dict "app.kubernetes.io/component" "test") .Values.podLabels | toYaml | nindent 4 }}
  annotations:
    helm.sh/hook: test
    helm.sh/hook-delete-policy: before-hook-creation
spec:
  {{- include "lemon.pod" . | nindent 2 }}
  restartPolicy: Never
  containers:
    - name: submit
      {{- include "lemon.container" . | nindent 6 }}
      {{- /* Small, so that it fits on a cluster that the workers have filled. */}}
      resources:
        requests: {cpu: 100m, memory: 128Mi}
        limits: {cpu: "1", memory: 512Mi}
      command: [lemon-worker]
      args:
        - submit
        - --timeout=120
        - --
        {{- range .Values.test.seeds }}
        - {{ include "lemon.text" . | quote }}
        {{- end }}
      env:
        {{- include "lemon.env" . | nindent 8 }}
      volumeMounts:
        {{- include "lemon.mounts" . | nindent 8 }}
  volumes:
    {{- include "lemon.volumes" . | nindent 4 }}
