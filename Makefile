PYTHON ?= python3
BIN := .venv/bin

.PHONY: bench demo kafka lint test test-all

demo: .venv/.has-plot .venv/.has-web  ## Seeds in on Kafka, communities out
	$(BIN)/lemon-worker demo

test: .venv/.has-test  ## All but the slow tests; those that lack a tool or data skip and say why
	$(BIN)/python -m pytest -n 2 --dist worksteal -m 'not slow'

test-all: test  ## Those, and the faults of brokers, processes and databases
	$(BIN)/python -m pytest -n 2 --dist worksteal -m slow

lint: .venv/.has-lint .venv/.has-test  ## ruff, mypy and the direction of imports
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

bench: .venv/.has-bench .venv/.has-test  ## Speed and memory beside peers; about 45 minutes and 14 GB of disk
	for name in speed release kafka web live events overload cost hubs startup load formats scale postgres; do $(BIN)/python -m benchmarks.$$name || exit; done

kafka: .venv/.has-test  ## The tests' Apache Kafka on 127.0.0.1:9092, until Ctrl-C; needs Java 17 and Maven
	$(BIN)/python -m tests.support.kafka

$(BIN)/python:
	$(PYTHON) -m venv .venv

# One stamp for each of pyproject.toml's extras.
.PRECIOUS: .venv/.has-%
.venv/.has-%: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt -e '.[$*]'
	touch $@
