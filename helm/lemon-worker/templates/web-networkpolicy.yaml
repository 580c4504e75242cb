{{- $web := include "lemon.web" . | fromYaml -}}
{{- if and $web .Values.networkPolicy.enabled -}}
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  {{- include "lemon.metadata" (dict "root" $ "name" $web.name) | nindent 2 }}
spec:
  podSelector:
    matchLabels:
      {{- include "lemon.webLabels" . | nindent 6 }}
  policyTypes: [Ingress]
  ingress:
    - ports:
        - port: web
      {{- with $web.allowFrom }}
      from: {{ concat . ($.Values.networkPolicy.scrapeFrom | default list) | toJson }}
      {{- end }}
{{- end }}
