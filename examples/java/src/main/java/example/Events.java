package example;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;

/**
 * Makes one site's events. A {@code time} is RFC 3339 with its offset, and says when the thing happened.
 *
 * <p>Each id and time comes from the WMS's own record. Sending a record again therefore gives the same event, which
 * reslot counts once.
 */
record Events(String site) {
    /** An amended order needs a new {@code revision}, or it is skipped as a repeat. */
    JsonNode order(String orderId, int revision, String time, JsonNode lines) {
        ObjectNode data = Json.MAPPER.createObjectNode().put("order_id", orderId).set("lines", lines);
        return event("wms.order.placed", "order/" + orderId + "/" + revision, time, data);
    }

    /** {@code location} may be null. */
    JsonNode count(String countId, String time, String sku, String location, Number quantity) {
        ObjectNode data = Json.MAPPER.createObjectNode().put("sku", sku).put("location", location);
        data.set("quantity", Json.MAPPER.valueToTree(quantity));
        return event("wms.inventory.counted", "count/" + countId, time, data);
    }

    /** {@code load} counts the trips of one task from 1. A null {@code quantity} means all that the task names. */
    JsonNode moved(Task task, int load, String time, Number quantity) {
        ObjectNode data = task.move().<ObjectNode>deepCopy().retain("sku", "from", "to").put("plan_id", task.planId());
        data.set("quantity", Json.MAPPER.valueToTree(quantity));
        return event("wms.inventory.moved", "move/" + task.planId() + "/" + task.step() + "/" + load, time, data);
    }

    private JsonNode event(String type, String id, String time, ObjectNode data) {
        return Json.MAPPER.createObjectNode()
                .put("specversion", "1.0")
                .put("source", "wms")
                .put("id", id)
                .put("type", type)
                .put("time", time)
                .put("site", site)
                .set("data", data.removeNulls());
    }
}
