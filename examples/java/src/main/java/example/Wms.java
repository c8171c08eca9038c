package example;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.MappingIterator;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;

/** The only file that knows your WMS. This stand-in reads records from stdin, and writes calls to stdout. */
final class Wms {
    interface Publisher {
        void publish(JsonNode event) throws Exception;
    }

    /** System.out would hide a failure, and the call would count as made. */
    private final OutputStream output = new FileOutputStream(FileDescriptor.out);

    /** Publishes what has happened, oldest first. Mark a record as sent only once {@code publish} has returned. */
    void export(Events events, Publisher publisher) throws Exception {
        MappingIterator<JsonNode> records = Json.MAPPER.readerFor(JsonNode.class).readValues(System.in);
        while (records.hasNextValue()) {
            JsonNode record = records.nextValue();
            String time = record.required("time").asText();
            String kind = record.required("kind").asText();
            publisher.publish(switch (kind) {
                case "order" -> events.order(
                        record.required("order_id").asText(),
                        record.required("revision").asInt(),
                        time,
                        record.required("lines"));
                case "count" -> events.count(
                        record.required("count_id").asText(),
                        time,
                        record.required("sku").asText(),
                        record.path("location").textValue(),
                        record.required("quantity").numberValue());
                case "move" -> events.moved(
                        Json.MAPPER.treeToValue(record.required("task"), Task.class),
                        record.required("load").asInt(),
                        time,
                        record.path("quantity").numberValue());
                default -> throw new IOException("the kind " + kind + " is unknown; use order, count or move");
            });
        }
    }

    /** Gives the crew the tasks, in this order. A crash can repeat the call, so keep one task for each step. */
    void start(String planId, String effectiveDate, List<Task> tasks) throws IOException {
        print(Map.of("call", "start", "plan_id", planId, "effective_date", effectiveDate, "tasks", tasks));
    }

    /** Cancels the plan's open tasks, except those of these chains. A later call can name fewer. */
    void stop(String planId, List<Integer> continuingChains) throws IOException {
        print(Map.of("call", "stop", "plan_id", planId, "continuing_chains", continuingChains));
    }

    private void print(Map<String, Object> call) throws IOException {
        output.write((Json.MAPPER.writeValueAsString(call) + "\n").getBytes(StandardCharsets.UTF_8));
    }
}
