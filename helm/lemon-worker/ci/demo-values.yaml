# The least that installs: the demo graph, on two workers.
kafka:
  brokers: kafka.kafka:9092
  createTopics: true
