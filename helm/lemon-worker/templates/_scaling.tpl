{{/* Takes the values under `autoscaling`. */}}
{{- define "lemon.behavior" -}}
{{- $behavior := deepCopy (.behavior | default dict) -}}
{{- $down := $behavior.scaleDown | default dict -}}
{{- if not (hasKey $down "stabilizationWindowSeconds") -}}
{{- $_ := set $down "stabilizationWindowSeconds" .scaleDownAfterSeconds -}}
{{- end -}}
{{ set $behavior "scaleDown" $down | toJson }}
{{- end }}

{{/* The Deployment's `replicas`, or nothing if that is left to an autoscaler. */}}
{{- define "lemon.replicas" -}}
{{- $scaling := .Values.autoscaling -}}
{{- if not (or $scaling.keda.enabled $scaling.cpu.enabled) -}}
{{ ternary 2 .Values.replicaCount (kindIs "invalid" .Values.replicaCount) | int }}
{{- else -}}
{{- with lookup "apps/v1" "Deployment" .Release.Namespace (include "lemon.name" .) -}}
{{- /* An HPA does not wake a Deployment that has no pod. */ -}}
{{- if or (include "lemon.wouldDropToOne" .metadata) (and $scaling.cpu.enabled (not .spec.replicas)) -}}
{{ max .spec.replicas $scaling.minReplicas }}
{{- end -}}
{{- end -}}
{{- end -}}
{{- end }}

{{/*
Takes a live Deployment's metadata. Kubernetes sets `replicas` to 1 when Helm takes back a count that it gave.
With server-side apply that lasts until an autoscaler has changed the count, and without it for good.
An older chart does not say whether it gave one.
*/}}
{{- define "lemon.wouldDropToOne" -}}
{{- $isApplied := false -}}
{{- $isOurs := false -}}
{{- range .managedFields -}}
{{- if not .subresource -}}
{{- $isApplied = or $isApplied (eq .operation "Apply") -}}
{{- $isOurs = or $isOurs (hasKey (dig "fieldsV1" "f:spec" dict .) "f:replicas") -}}
{{- end -}}
{{- end -}}
{{- if or $isOurs (and (not $isApplied) (ne (get (.annotations | default dict) "lemon-worker/sets-replicas") "false")) -}}
true
{{- end -}}
{{- end }}
