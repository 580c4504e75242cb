{{- with include "lemon.web" . | fromYaml -}}
apiVersion: v1
kind: Service
metadata:
  {{- include "lemon.metadata" (dict "root" $ "name" .name) | nindent 2 }}
spec:
  selector:
    {{- include "lemon.webLabels" $ | nindent 4 }}
  ports:
    - name: http
      port: {{ .port }}
      targetPort: web
{{- end }}
