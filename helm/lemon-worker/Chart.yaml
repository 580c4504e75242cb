apiVersion: v2
name: lemon-worker
description: Seeds in on Kafka, communities out
type: application
version: 0.2.0
appVersion: 0.2.0
kubeVersion: ">=1.27.0-0"
keywords: [kafka, graph, community-detection]
