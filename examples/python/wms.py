"""The only file that knows your WMS. This stand-in reads records from stdin, and writes calls to stdout."""

import json
import sys
from collections.abc import Callable
from dataclasses import asdict

from events import Events, Json, Task


class Wms:
    def export(self, events: Events, publish: Callable[[Json], None]) -> None:
        """Publishes what has happened, oldest first. Mark a record as sent only once `publish` has returned."""
        for line in sys.stdin.buffer:
            record = json.loads(line)
            time = record["time"]
            match record["kind"]:
                case "order":
                    event = events.order(record["order_id"], record["revision"], time, record["lines"])
                case "count":
                    sku, location = record["sku"], record.get("location")
                    event = events.count(record["count_id"], time, sku, location, record["quantity"])
                case "move":
                    event = events.moved(Task(**record["task"]), record["load"], time, record.get("quantity"))
                case kind:
                    sys.exit(f"the kind {kind} is unknown; use order, count or move")
            publish(event)

    def start(self, plan_id: str, effective_date: str, tasks: list[Task]) -> None:
        """Gives the crew the tasks, in this order. A crash can repeat the call, so keep one task for each step."""
        self._print(call="start", plan_id=plan_id, effective_date=effective_date, tasks=[asdict(t) for t in tasks])

    def stop(self, plan_id: str, continuing_chains: list[int]) -> None:
        """Cancels the plan's open tasks, except those of these chains. A later call can name fewer."""
        self._print(call="stop", plan_id=plan_id, continuing_chains=continuing_chains)

    def _print(self, **call: object) -> None:
        print(json.dumps(call), flush=True)
