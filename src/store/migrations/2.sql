-- The brokers' id of the topic, which changes when a topic is deleted and created again.
ALTER TABLE position ADD COLUMN topic_id TEXT;

-- An audit can work out all else again, but not these. Rows from before this format have no checksum.
ALTER TABLE position ADD COLUMN checksum BLOB;
ALTER TABLE outbox ADD COLUMN checksum BLOB;
