"""The part of Schema Registry's REST API that serializers use, with its published codes."""

import base64
import json
import uuid
from urllib.parse import unquote, urlsplit

from confluent_kafka.schema_registry import SchemaRegistryClient, header_schema_id_serializer
from confluent_kafka.schema_registry.avro import AvroDeserializer, AvroSerializer
from confluent_kafka.serialization import MessageField, SerializationContext

from tests.support.web import Handler, Server


def record(name, **fields):
    """An Avro schema."""
    return {
        "type": "record",
        "name": name,
        "fields": [{"name": each, "type": kind} for each, kind in fields.items()],
    }


REQUEST = record(
    "Request",
    id=["null", "long", "string"],
    seeds={"type": "array", "items": "string"},
    max_size=["null", "int"],
    context=["null", {"type": "map", "values": "string"}],
)


class SchemaRegistry(Server):
    """A test may set `login`, as user:password, and `trouble`: an HTTP status, or "hang up".

    `refused` has the status for each id that is not to be given.
    """

    def __init__(self):
        super().__init__(_Handler)
        self.login = self.trouble = None
        self.schemas, self.subjects, self.refused = [], {}, {}

    def register(self, subject, schema, **more):
        """Returns the five bytes that name it."""
        return self.answer(["subjects", subject, "versions"], {"schema": json.dumps(schema), **more})[1][
            "id"
        ].to_bytes(5)

    def serializer(self, schema, topic):
        """confluent-kafka's own, as a producer would use it."""
        write = AvroSerializer(self._client(), json.dumps(schema))
        return lambda value: write(value, SerializationContext(topic, MessageField.VALUE))

    def header_serializer(self, schema, topic, field=MessageField.VALUE):
        """One that names the schema in a header. It gives the bytes and the headers."""
        write = AvroSerializer(
            self._client(), json.dumps(schema), conf={"schema.id.serializer": header_schema_id_serializer}
        )
        return lambda value: (write(value, SerializationContext(topic, field, headers := [])), headers)

    def deserializer(self, topic):
        read = AvroDeserializer(self._client())
        return lambda data: read(data, SerializationContext(topic, MessageField.VALUE))

    def _client(self):
        return SchemaRegistryClient(
            {"url": self.url} | ({"basic.auth.user.info": self.login} if self.login else {})
        )

    def answer(self, path, posted):
        match path:
            case ["subjects", subject, "versions"] if posted:
                # The type is left out for Avro.
                stored = {name: value for name, value in posted.items() if value and value != "AVRO"}
                self.schemas += [stored] * (stored not in self.schemas)
                number = self.schemas.index(stored) + 1
                self.subjects[subject] = list(dict.fromkeys([*self.subjects.get(subject, []), number]))
                return 200, {"id": number, "guid": str(uuid.UUID(int=number))}
            case ["subjects"]:
                return 200, list(self.subjects)
            case ["schemas", "guids", guid]:
                return self.answer(["schemas", "ids", uuid.UUID(guid).int], None)
            case ["schemas", "ids", number] if status := self.refused.get(int(number)):
                return status, {"error_code": status, "message": "Refused"}
            case ["schemas", "ids", number] if 0 < int(number) <= len(self.schemas):
                return 200, self.schemas[int(number) - 1]
            case ["schemas", "ids", _]:
                return 404, {"error_code": 40403, "message": "Schema not found"}
            case ["subjects", subject, "versions", version] if subject in self.subjects:
                number = self.subjects[subject][int(version) - 1]
                return 200, {"subject": subject, "version": int(version), "id": number} | self.schemas[
                    number - 1
                ]
            case ["subjects", _, "versions", _]:
                return 404, {"error_code": 40401, "message": "Subject not found"}
        return 404, {"error_code": 404, "message": "HTTP 404 Not Found"}


class _Handler(Handler):
    def do_GET(self):
        registry, body = self.server, self.body()
        login = base64.b64decode((self.headers["Authorization"] or "").removeprefix("Basic ")).decode()
        status = registry.trouble or (401 if registry.login not in (None, login) else None)
        if status is None:
            path = list(map(unquote, urlsplit(self.path).path.split("/")[1:]))
            self.reply(
                *registry.answer(path, body and json.loads(body)), "application/vnd.schemaregistry.v1+json"
            )
        elif status != "hang up":
            self.reply(status, {"error_code": status, "message": self.responses[status][0]})

    do_POST = do_GET
