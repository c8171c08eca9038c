-- The brokers' id of the topic, which changes when a topic is deleted and created again.
ALTER TABLE position ADD COLUMN topic_id TEXT;
