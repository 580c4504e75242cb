{{- $sasl := .Values.kafka.sasl -}}
{{- $tls := .Values.kafka.tls -}}
{{- if and .Values.autoscaling.keda.enabled (or $sasl.existingSecret $tls.existingSecret) -}}
apiVersion: keda.sh/v1alpha1
kind: TriggerAuthentication
metadata:
  {{- include "lemon.metadata" . | nindent 2 }}
spec:
  secretTargetRef:
    {{- range $parameter, $key := dict "username" $sasl.usernameKey "password" $sasl.passwordKey }}
    {{- if $sasl.existingSecret }}
    - {{ dict "parameter" $parameter "name" $sasl.existingSecret "key" $key | toJson }}
    {{- end }}
    {{- end }}
    {{- range $parameter, $key := dict "ca" $tls.caKey "cert" $tls.certKey "key" $tls.keyKey }}
    {{- if and $tls.existingSecret $key }}
    - {{ dict "parameter" $parameter "name" $tls.existingSecret "key" $key | toJson }}
    {{- end }}
    {{- end }}
{{- end }}
