{{- $spec := include "lemon.kedaAuthentication" . | trim -}}
{{- if and .Values.autoscaling.keda.enabled $spec -}}
apiVersion: keda.sh/v1alpha1
kind: TriggerAuthentication
metadata:
  {{- include "lemon.metadata" (dict "root" $) | nindent 2 }}
spec:
  {{- $spec | nindent 2 }}
{{- end }}
