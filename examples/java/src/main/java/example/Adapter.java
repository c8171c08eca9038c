package example;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Properties;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.apache.kafka.common.serialization.StringSerializer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Connects one site of a WMS to reslot's topics. */
public final class Adapter {
    private static final Logger LOG = LoggerFactory.getLogger(Adapter.class);
    private static final String USAGE = """
            usage: java -jar wms-adapter.jar send BROKERS TOPIC SITE
                   java -jar wms-adapter.jar follow BROKERS TOPIC SITE FOLDER""";

    private Adapter() {}

    public static void main(String[] args) throws Exception {
        if (args.length == 4 && args[0].equals("send")) {
            send(args[1], args[2], args[3]);
        } else if (args.length == 5 && args[0].equals("follow")) {
            follow(args[1], args[2], args[3], Path.of(args[4]));
        } else {
            System.err.println(USAGE);
            System.exit(1);
        }
    }

    /** Add your settings for TLS and SASL here. */
    private static Properties connection(String brokers) {
        Properties settings = new Properties();
        settings.put("bootstrap.servers", brokers);
        return settings;
    }

    private static void send(String brokers, String topic, String site) throws Exception {
        Properties settings = connection(brokers);
        settings.put("enable.idempotence", "true");
        settings.put("linger.ms", "0");
        try (var producer = new KafkaProducer<>(settings, new StringSerializer(), new ByteArraySerializer())) {
            new Wms().export(new Events(site), event -> {
                // A group of daemons expects a site's events in the partition that this key gives.
                var record = new ProducerRecord<>(topic, site, Json.MAPPER.writeValueAsBytes(event));
                record.headers().add("content-type", "application/cloudevents+json".getBytes(UTF_8));
                producer.send(record).get();
            });
        }
    }

    private static void follow(String brokers, String topic, String site, Path folder) throws IOException {
        Plans plans = new Plans(site, Files.createDirectories(folder), new Wms());
        Properties settings = connection(brokers);
        settings.put("group.id", topic + ".wms." + site);
        // A restarted follower takes over at once, and the broker shuts out an earlier one that still runs.
        settings.put("group.instance.id", "follower");
        // Otherwise the plans of a transaction that failed would be worked too.
        settings.put("isolation.level", "read_committed");
        settings.put("auto.offset.reset", "earliest");
        settings.put("enable.auto.commit", "false");
        try (var consumer = new KafkaConsumer<>(settings, new ByteArrayDeserializer(), new ByteArrayDeserializer())) {
            consumer.subscribe(List.of(topic));
            while (true) {
                ConsumerRecords<byte[], byte[]> records = consumer.poll(Duration.ofSeconds(1));
                for (ConsumerRecord<byte[], byte[]> record : records) {
                    plans.handle(parse(record.value(), record.offset()));
                }
                if (!records.isEmpty()) {
                    consumer.commitSync();
                }
            }
        }
    }

    /** A stray record becomes an event of no type, so that it holds up no plan. */
    private static JsonNode parse(byte[] value, long offset) {
        try {
            if (value != null && Json.MAPPER.readTree(value) instanceof ObjectNode event) {
                return event;
            }
        } catch (IOException notJson) {
            LOG.debug("offset {} is not JSON", offset, notJson);
        }
        LOG.warn("skipped offset {}, which is no event; let only reslot write to this topic", offset);
        return Json.MAPPER.createObjectNode();
    }
}
