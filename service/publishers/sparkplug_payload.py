"""The part of Sparkplug B's payload that we send and read, by its field numbers."""

from typing import Any

from google.protobuf import descriptor_pb2, descriptor_pool, message_factory

from ...models.readings import Quality, Reading

INT32, INT64, DOUBLE, BOOLEAN, STRING = 3, 4, 10, 11, 12
VALUE_FIELDS = {INT64: "long", DOUBLE: "double", BOOLEAN: "boolean", STRING: "string"}
# Sparkplug has no code for uncertain. Stale is the nearest: a value, but not one to trust.
QUALITIES = {Quality.GOOD: 192, Quality.UNCERTAIN: 500, Quality.BAD: 0}

# A type in brackets is repeated.
MESSAGES = {
    "Property": {1: ("type", "uint32"), 3: ("int", "uint32"), 8: ("string", "string")},
    "Properties": {1: ("keys", "[string]"), 2: ("values", "[Property]")},
    "Metric": {
        1: ("name", "string"),
        2: ("alias", "uint64"),
        3: ("timestamp", "uint64"),
        4: ("datatype", "uint32"),
        7: ("is_null", "bool"),
        9: ("properties", "Properties"),
        11: ("long", "uint64"),
        13: ("double", "double"),
        14: ("boolean", "bool"),
        15: ("string", "string"),
    },
    "Payload": {1: ("timestamp", "uint64"), 2: ("metrics", "[Metric]"), 3: ("seq", "uint64")},
}


def _payload_class() -> Any:
    kinds = descriptor_pb2.FieldDescriptorProto
    file = descriptor_pb2.FileDescriptorProto(name="sparkplug", syntax="proto2")
    for name, fields in MESSAGES.items():
        message = file.message_type.add(name=name)
        for number, (field, written) in fields.items():
            kind = written.strip("[]")
            label = kinds.LABEL_OPTIONAL if kind == written else kinds.LABEL_REPEATED
            added = message.field.add(name=field, number=number, label=label)
            if kind in MESSAGES:
                added.type, added.type_name = kinds.TYPE_MESSAGE, f".{kind}"
            else:
                added.type = getattr(kinds, f"TYPE_{kind.upper()}")
    pool = descriptor_pool.DescriptorPool()
    pool.Add(file)
    return message_factory.GetMessageClass(pool.FindMessageTypeByName("Payload"))


Payload = _payload_class()


def datatype_of(value: object) -> int:
    return BOOLEAN if isinstance(value, bool) else STRING if isinstance(value, str) else DOUBLE


def add_metric(payload: Any, datatype: int, reading: Reading, unit: str = "", **keys: Any) -> None:
    # The specification would rather have a type only in births, but Eclipse Tahu needs it always.
    metric = payload.metrics.add(timestamp=payload.timestamp, datatype=datatype, **keys)
    if reading.bad:
        metric.is_null = True
    else:
        setattr(metric, VALUE_FIELDS[datatype], reading.value)
    if "alias" in keys:
        metric.properties.keys.append("Quality")
        metric.properties.values.add(type=INT32, int=QUALITIES[reading.quality])
    if unit:
        metric.properties.keys.append("engUnit")
        metric.properties.values.add(type=STRING, string=unit)
