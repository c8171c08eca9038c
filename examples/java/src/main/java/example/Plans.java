package example;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.TreeMap;
import java.util.UUID;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Turns reslot's plan events into calls to the WMS, and remembers each plan in a file. */
record Plans(String site, Path folder, Wms wms) {
    private static final Logger LOG = LoggerFactory.getLogger(Plans.class);
    private static final String PROPOSED = "slotting.plan.proposed";
    private static final String RELEASED = "slotting.plan.released";
    private static final String CLOSED = "slotting.plan.closed";

    static final class Plan {
        public Set<String> eventIds = new HashSet<>();
        public int parts;
        /** Kept until the WMS has the moves or the plan is closed. */
        public TreeMap<Integer, JsonNode> movesByPart = new TreeMap<>();
        /** Null until the plan is released. */
        public String effectiveDate;
        public boolean isStarted;
        public boolean isClosed;
    }

    /** Once this returns, the event is on the disk, and its offset may be committed. */
    void handle(JsonNode event) throws IOException {
        String type = event.path("type").asText();
        if (!event.path("site").asText().equals(site) || !Set.of(PROPOSED, RELEASED, CLOSED).contains(type)) {
            return;
        }
        JsonNode data = event.required("data");
        String planId = data.required("plan_id").asText();
        // An id may hold any character, so it is no file name.
        Path file = folder.resolve(UUID.nameUUIDFromBytes(planId.getBytes(UTF_8)) + ".json");
        Plan plan = Files.exists(file) ? Json.MAPPER.readValue(file.toFile(), Plan.class) : new Plan();
        if (!plan.eventIds.add(event.required("id").asText())) {
            return;
        }

        if (type.equals(CLOSED)) {
            plan.isClosed = true;
            plan.movesByPart.clear();
            if (plan.isStarted) {
                wms.stop(planId, data.required("continuing_chains").valueStream().map(JsonNode::asInt).toList());
            }
        } else if (!plan.isStarted && !plan.isClosed) {
            if (type.equals(PROPOSED)) {
                plan.parts = data.required("parts").asInt();
                plan.movesByPart.put(data.required("part").asInt(), data.required("moves"));
            } else {
                plan.effectiveDate = data.required("effective_date").asText();
            }
            startIfDue(planId, plan);
        }
        // Saved after the call, so that a crash between the two repeats the call instead of losing it.
        save(file, plan);
    }

    private void startIfDue(String planId, Plan plan) throws IOException {
        if (plan.effectiveDate == null) {
            return;
        }
        if (plan.parts == 0 || plan.movesByPart.size() < plan.parts) {
            LOG.warn("the plan {} is released but lacks parts; it waits for them, or reject it", planId);
            return;
        }
        List<Task> tasks = new ArrayList<>();
        for (JsonNode moves : plan.movesByPart.values()) {
            moves.forEach(move -> tasks.add(new Task(planId, tasks.size() + 1, move)));
        }
        wms.start(planId, plan.effectiveDate, tasks);
        plan.isStarted = true;
        plan.movesByPart.clear();
    }

    /** Leaves the old file or the new one, even after a power cut. */
    private void save(Path file, Plan plan) throws IOException {
        Path draft = Files.write(Path.of(file + ".draft"), Json.MAPPER.writeValueAsBytes(plan));
        sync(draft);
        Files.move(draft, file, StandardCopyOption.ATOMIC_MOVE);
        sync(folder);
    }

    private static void sync(Path path) throws IOException {
        try (FileChannel channel = FileChannel.open(path)) {
            channel.force(true);
        }
    }
}
