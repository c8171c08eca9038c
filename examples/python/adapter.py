"""Connects one site of a WMS to reslot's topics."""

import json
import logging
import sys
from pathlib import Path

from confluent_kafka import Consumer, KafkaError, KafkaException, Producer
from events import Events, Json
from plans import Plans
from wms import Wms

LOG = logging.getLogger(__name__)
USAGE = """usage: adapter.py send BROKERS TOPIC SITE
       adapter.py follow BROKERS TOPIC SITE FOLDER"""


def connection(brokers: str) -> Json:
    """Add your settings for TLS and SASL here."""
    return {"bootstrap.servers": brokers}


def send(brokers: str, topic: str, site: str) -> None:
    # A group of daemons expects a site's events in the partition that Java's client would choose.
    producer = Producer(
        connection(brokers) | {"partitioner": "murmur2_random", "enable.idempotence": True, "linger.ms": 0}
    )

    def publish(event: Json) -> None:
        errors: list[KafkaError | None] = []
        headers: Json = {"content-type": "application/cloudevents+json"}
        producer.produce(
            topic, json.dumps(event), key=site, headers=headers, on_delivery=lambda error, _: errors.append(error)
        )
        producer.flush()
        if errors != [None]:
            raise KafkaException(*errors)

    Wms().export(Events(site), publish)


def follow(brokers: str, topic: str, site: str, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    plans = Plans(site, folder, Wms())
    settings = {
        "group.id": f"{topic}.wms.{site}",
        # A restarted follower takes over at once, and the broker shuts out an earlier one that still runs.
        "group.instance.id": "follower",
        # Otherwise the plans of a transaction that failed would be worked too.
        "isolation.level": "read_committed",
        "auto.offset.reset": "earliest",
        "enable.auto.commit": False,
    }
    consumer = Consumer(connection(brokers) | settings)
    consumer.subscribe([topic])
    while True:
        record = consumer.poll(1)
        if record is None:
            continue
        if record.error():
            raise KafkaException(record.error())
        plans.handle(parse(record.value(), record.offset()))
        consumer.commit(message=record, asynchronous=False)


def parse(value: bytes | None, offset: int | None) -> Json:
    """A stray record becomes an event of no type, so that it holds up no plan."""
    try:
        event = json.loads(value or b"")
    except ValueError:
        event = None
    if isinstance(event, dict):
        return event
    LOG.warning("skipped offset %s, which is no event; let only reslot write to this topic", offset)
    return {}


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["send", brokers, topic, site]:
            send(brokers, topic, site)
        case ["follow", brokers, topic, site, folder]:
            follow(brokers, topic, site, Path(folder))
        case _:
            sys.exit(USAGE)
