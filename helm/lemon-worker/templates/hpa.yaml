{{- if .Values.autoscaling.cpu.enabled -}}
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  {{- /* On a switch to KEDA, Helm makes the ScaledObject before it deletes this, which KEDA would refuse. */}}
  {{- include "lemon.metadata" (dict "root" $ "annotations" (dict "validations.keda.sh/hpa-ownership" "false")) | nindent 2 }}
spec:
  scaleTargetRef:
    apiVersion: apps/v1
    kind: Deployment
    name: {{ include "lemon.name" . | quote }}
  {{- with .Values.autoscaling }}
  minReplicas: {{ .minReplicas }}
  maxReplicas: {{ .maxReplicas }}
  behavior: {{ include "lemon.behavior" . }}
  metrics:
    - type: Resource
      resource:
        name: cpu
        target:
          type: Utilization
          averageUtilization: {{ .cpu.targetUtilization }}
  {{- end }}
{{- end }}
