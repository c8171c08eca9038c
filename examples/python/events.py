"""The events that a WMS sends.

Each id and time comes from the WMS's own record. Sending a record again therefore gives the same event, which
reslot counts once.
"""

from dataclasses import dataclass
from typing import Any

Json = dict[str, Any]


@dataclass(frozen=True)
class Task:
    """One move of a plan. `step` counts from 1 through all parts, and `move` is as reslot wrote it."""

    plan_id: str
    step: int
    move: Json


@dataclass(frozen=True)
class Events:
    """Makes one site's events. A `time` is RFC 3339 with its offset, and says when the thing happened."""

    site: str

    def order(self, order_id: str, revision: int, time: str, lines: list[Json]) -> Json:
        """An amended order needs a new `revision`, or it is skipped as a repeat."""
        return self._event("wms.order.placed", f"order/{order_id}/{revision}", time, order_id=order_id, lines=lines)

    def count(self, count_id: str, time: str, sku: str, location: str | None, quantity: float) -> Json:
        data = {"sku": sku, "location": location, "quantity": quantity}
        return self._event("wms.inventory.counted", f"count/{count_id}", time, **data)

    def moved(self, task: Task, load: int, time: str, quantity: float | None) -> Json:
        """`load` counts the trips of one task from 1. Without a `quantity`, all that the task names was carried."""
        data = {name: task.move.get(name) for name in ("sku", "from", "to")}
        event_id = f"move/{task.plan_id}/{task.step}/{load}"
        return self._event("wms.inventory.moved", event_id, time, plan_id=task.plan_id, quantity=quantity, **data)

    def _event(self, event_type: str, event_id: str, time: str, **data: object) -> Json:
        return {
            "specversion": "1.0",
            "source": "wms",
            "id": event_id,
            "type": event_type,
            "time": time,
            "site": self.site,
            "data": {name: value for name, value in data.items() if value is not None},
        }
