{{- if .Values.networkPolicy.enabled -}}
{{- $ports := list -}}
{{- range splitList "," .Values.kafka.brokers -}}
{{- $ports = append $ports (regexFind `:\d+$` .) -}}
{{- end -}}
{{- range list .Values.graph.download.url (dig "oauth" "tokenUrl" "" .Values.kafka.sasl) (.Values.schemaRegistry | default dict).url | compact -}}
{{- $ports = append $ports ((urlParse .).host | regexFind `:\d+$` | default (ternary ":443" ":80" (hasPrefix "https" .))) -}}
{{- end -}}
{{- range list (include "lemon.postgres" . | fromYaml).url (include "lemon.compactPostgres" . | fromYaml).url | compact -}}
{{- $ports = concat $ports (include "lemon.postgresPorts" . | trim | splitList " ") -}}
{{- end -}}
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  {{- include "lemon.metadata" (dict "root" $) | nindent 2 }}
spec:
  podSelector:
    matchLabels:
      {{- include "lemon.releaseLabels" . | nindent 6 }}
  policyTypes: [Ingress, Egress]
  ingress:
    - ports:
        - port: http
      {{- with .Values.networkPolicy.scrapeFrom }}
      from: {{ toJson . }}
      {{- end }}
  egress:
    - ports:
        - {port: 53, protocol: UDP}
        - {port: 53, protocol: TCP}
        {{- range uniq $ports }}
        - {port: {{ trimPrefix ":" . }}, protocol: TCP}
        {{- end }}
    {{- range .Values.networkPolicy.extraEgress }}
    - {{ toJson . }}
    {{- end }}
{{- end }}
