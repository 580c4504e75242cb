apiVersion: v1
kind: Service
metadata:
  {{- include "lemon.metadata" (dict "root" $) | nindent 2 }}
spec:
  selector:
    {{- include "lemon.workerLabels" . | nindent 4 }}
  ports:
    - name: http
      port: {{ .Values.httpPort }}
      targetPort: http
