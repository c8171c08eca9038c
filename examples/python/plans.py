"""Turns reslot's plan events into calls to the WMS, and remembers each plan in a file."""

import hashlib
import json
import logging
import os
from dataclasses import asdict, dataclass, field
from pathlib import Path

from events import Json, Task
from wms import Wms

LOG = logging.getLogger(__name__)
PROPOSED, RELEASED, CLOSED = "slotting.plan.proposed", "slotting.plan.released", "slotting.plan.closed"


@dataclass
class Plan:
    event_ids: list[str] = field(default_factory=list)
    # The `data` of each part, until the WMS has the moves or the plan is closed.
    parts: list[Json] = field(default_factory=list)
    # Known once the plan is released.
    effective_date: str | None = None
    is_started: bool = False
    is_closed: bool = False

    def is_whole(self) -> bool:
        return bool(self.parts) and len({part["part"] for part in self.parts}) == self.parts[0]["parts"]


@dataclass(frozen=True)
class Plans:
    site: str
    folder: Path
    wms: Wms

    def handle(self, event: Json) -> None:
        """Once this returns, the event is on the disk, and its offset may be committed."""
        if event.get("site") != self.site or event.get("type") not in (PROPOSED, RELEASED, CLOSED):
            return
        data = event["data"]
        plan_id = data["plan_id"]
        # An id may hold any character, so it is no file name.
        file = self.folder / f"{hashlib.sha256(plan_id.encode()).hexdigest()}.json"
        plan = Plan(**json.loads(file.read_bytes())) if file.exists() else Plan()
        if event["id"] in plan.event_ids:
            return
        plan.event_ids.append(event["id"])

        if event["type"] == CLOSED:
            plan.is_closed, plan.parts = True, []
            if plan.is_started:
                self.wms.stop(plan_id, data["continuing_chains"])
        elif not plan.is_started and not plan.is_closed:
            if event["type"] == PROPOSED:
                plan.parts.append(data)
            else:
                plan.effective_date = data["effective_date"]
            self._start_if_due(plan_id, plan)
        # Saved after the call, so that a crash between the two repeats the call instead of losing it.
        save(file, plan)

    def _start_if_due(self, plan_id: str, plan: Plan) -> None:
        if plan.effective_date is None:
            return
        if not plan.is_whole():
            LOG.warning("the plan %s is released but lacks parts; it waits for them, or reject it", plan_id)
            return
        moves_by_part = {part["part"]: part["moves"] for part in plan.parts}
        moves = [move for number in sorted(moves_by_part) for move in moves_by_part[number]]
        self.wms.start(plan_id, plan.effective_date, [Task(plan_id, *step) for step in enumerate(moves, 1)])
        plan.is_started, plan.parts = True, []


def save(file: Path, plan: Plan) -> None:
    """Leaves the old file or the new one, even after a power cut."""
    draft = file.with_suffix(".draft")
    with draft.open("w") as output:
        json.dump(asdict(plan), output)
        output.flush()
        os.fsync(output.fileno())
    draft.replace(file)
    folder = os.open(file.parent, os.O_RDONLY)
    os.fsync(folder)
    os.close(folder)
