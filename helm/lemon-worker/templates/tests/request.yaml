{{- /* An older Helm deletes the pod before `helm test --logs` has read it. */ -}}
{{- $deletes := semverCompare ">=4.2.0-0" .Capabilities.HelmVersion.Version -}}
{{- $policy := ternary "before-hook-creation,hook-succeeded,hook-failed" "before-hook-creation" $deletes -}}
{{- $hook := dict "helm.sh/hook" "test" "helm.sh/hook-delete-policy" $policy -}}
{{- $labels := include "lemon.podLabels" (dict "root" $ "component" "test") | fromYaml -}}
apiVersion: v1
kind: Pod
metadata:
  {{- include "lemon.metadata" (dict "root" $ "name" (print (include "lemon.name" .) "-test") "labels" $labels "annotations" $hook) | nindent 2 }}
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
