{{/* The workers' Deployment, or with `.Web` that of the page. Both have the same graph and method. */}}
{{- define "lemon.deployment" -}}
{{- $graph := .Values.graph -}}
{{- $probes := .Values.probes | default dict -}}
{{- $web := .Web | default dict -}}
{{- $component := ternary "worker" "web" (empty $web) -}}
{{- $labels := include (printf "lemon.%sLabels" $component) . -}}
{{- $port := ternary "http" "web" (empty $web) -}}
{{- $replicas := $web.replicaCount | default (include "lemon.replicas" .) | toString -}}
apiVersion: apps/v1
kind: Deployment
metadata:
  {{- include "lemon.metadata" (dict "root" $ "name" $web.name "annotations" (dict "lemon-worker/sets-replicas" (ne $replicas "" | toString))) | nindent 2 }}
spec:
  {{- with $replicas }}
  replicas: {{ . }}
  {{- end }}
  strategy:
    {{- include "lemon.strategy" . | nindent 4 }}
  selector:
    matchLabels:
      {{- $labels | nindent 6 }}
  template:
    metadata:
      labels:
        {{- include "lemon.podLabels" (dict "root" $ "component" $component) | nindent 8 }}
      annotations:
        {{- /* The rest of the configuration is in this template, and so rolls the pods by itself. */}}
        checksum/profile: {{ include "lemon.profile" . | sha256sum | quote }}
        {{- with .Values.podAnnotations }}
        {{- toYaml . | nindent 8 }}
        {{- end }}
    spec:
      {{- include "lemon.pod" . | nindent 6 }}
      terminationGracePeriodSeconds: {{ add .Values.terminationGracePeriodSeconds $web.stopDelay }}
      {{- with .Values.spreadAcross }}
      topologySpreadConstraints:
        {{- range . }}
        - topologyKey: {{ quote . }}
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              {{- $labels | nindent 14 }}
        {{- end }}
      {{- end }}
      {{- if or $graph.download.url .Values.extraInitContainers }}
      initContainers:
      {{- end }}
        {{- range .Values.extraInitContainers }}
        - {{ toJson . }}
        {{- end }}
      {{- with $graph.download }}
      {{- if .url }}
      {{- $file := ternary "/graph/download" (include "lemon.store" $) .load }}
        - name: download
          {{- include "lemon.container" $ | nindent 10 }}
          resources: {{ include "lemon.resources" $.Values.resources }}
          command:
            - python
            - -c
            - |
              {{- $.Files.Get "files/download.py" | trim | nindent 14 }}
          args: {{ list .url .sha256 $file | toJson }}
          {{- with $.Values.extraEnv }}
          env: {{ toJson . }}
          {{- end }}
          volumeMounts:
            - name: graph
              mountPath: /graph
        {{- if .load }}
        - name: load
          {{- include "lemon.container" $ | nindent 10 }}
          resources: {{ include "lemon.resources" $.Values.resources }}
          command: [lemon-worker]
          args: {{ list "load" $file (include "lemon.store" $) | toJson }}
          volumeMounts:
            - name: graph
              mountPath: /graph
            - name: tmp
              mountPath: /tmp
        {{- end }}
      {{- end }}
      {{- end }}
      containers:
        - name: {{ $component }}
          {{- include "lemon.container" . | nindent 10 }}
          resources: {{ include "lemon.ownResources" (list .Values.resources $web.resources) }}
          command: [lemon-worker]
          args:
            - {{ ternary "serve" "web" (empty $web) }}
            - {{ include "lemon.store" . | quote }}
            - --http-port={{ $web.port | default .Values.httpPort }}
            - --grace-seconds={{ .Values.drainSeconds }}
            {{- if and .Values.kafka.createTopics (not $web) }}
            - --create-topics
            {{- end }}
            {{- if .Values.profile }}
            - --profile=/etc/lemon/profile/profile.json
            {{- end }}
            {{- with .Values.maxCost }}
            - --max-cost={{ include "lemon.text" . }}
            {{- end }}
            {{- with (.Values.live | default dict).overlayMb }}
            - --overlay-mb={{ include "lemon.text" . }}
            {{- end }}
            {{- with (.Values.live | default dict).afterTimeout }}
            - --after-timeout={{ include "lemon.text" . }}
            {{- end }}
            {{- if .Values.ignoreUnknownFields }}
            - --ignore-unknown-fields
            {{- end }}
            {{- if not $web }}
            {{- with .Values.maxAge }}
            - --max-age={{ include "lemon.text" . }}
            {{- end }}
            {{- if ne (.Values.resultFormat | default "json") "json" }}
            - --result-format={{ .Values.resultFormat }}
            {{- end }}
            {{- range .Values.replyPrefixes }}
            - --reply-prefix={{ . }}
            {{- end }}
            {{- end }}
            {{- range ternary .Values.extraArgs $web.extraArgs (empty $web) }}
            - {{ quote . }}
            {{- end }}
          env:
            {{- include "lemon.env" . | nindent 12 }}
            {{- include "lemon.postgres" . | fromYaml | include "lemon.postgresEnv" | indent 12 }}
            {{- with $web.existingSecret }}
            - name: LEMON_WEB_TOKEN
              valueFrom:
                secretKeyRef: {{ dict "name" . "key" $web.tokenKey | toJson }}
            {{- end }}
          ports:
            - name: {{ $port }}
              containerPort: {{ $web.port | default .Values.httpPort }}
          {{- with $web.stopDelay }}
          {{- /* The Service goes on sending requests for a moment after a pod is told to stop. */}}
          lifecycle: {preStop: {exec: {command: [sleep, {{ quote . }}]}}}
          {{- end }}
          {{- /* Start-up asks /healthz, not /readyz: a restart cures no broker that is down. */}}
          {{- $startup := dict "httpGet" (dict "path" "/healthz" "port" $port) "periodSeconds" 2 "timeoutSeconds" 2 "failureThreshold" 90 }}
          {{- $readiness := dict "httpGet" (dict "path" "/readyz" "port" $port) "periodSeconds" 5 "timeoutSeconds" 3 }}
          {{- $liveness := dict "httpGet" (dict "path" "/healthz" "port" $port) "periodSeconds" 10 "timeoutSeconds" 5 }}
          {{- range $name, $probe := dict "startup" $startup "readiness" $readiness "liveness" $liveness }}
          {{ $name }}Probe: {{ mergeOverwrite $probe (get $probes $name | default dict) | toJson }}
          {{- end }}
          volumeMounts:
            {{- include "lemon.mounts" . | nindent 12 }}
            {{- if or $graph.existingClaim $graph.download.url }}
            {{- /* The folder and no subPath, so that a replaced store is seen. */}}
            - name: graph
              mountPath: /graph
              readOnly: true
            {{- end }}
            {{- if .Values.profile }}
            - name: profile
              mountPath: /etc/lemon/profile
              readOnly: true
            {{- end }}
        {{- range .Values.extraContainers }}
        - {{ toJson . }}
        {{- end }}
      volumes:
        {{- include "lemon.volumes" . | nindent 8 }}
        {{- if $graph.existingClaim }}
        - name: graph
          persistentVolumeClaim:
            claimName: {{ quote $graph.existingClaim }}
            readOnly: true
        {{- else if $graph.download.url }}
        - name: graph
          emptyDir:
            sizeLimit: {{ quote $graph.download.sizeLimit }}
        {{- end }}
        {{- if .Values.profile }}
        - name: profile
          configMap:
            name: {{ include "lemon.name" . | quote }}
        {{- end }}
{{- end }}
