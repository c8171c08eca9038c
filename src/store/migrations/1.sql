-- The sites' state as JSON records. Its layout is private to reslot.
CREATE TABLE state (
    site  TEXT NOT NULL,
    part  TEXT NOT NULL,
    key   TEXT NOT NULL,
    value TEXT NOT NULL,
    PRIMARY KEY (site, part, key)
) STRICT;

-- Every input in the order applied. `body` is JSON Lines under zstd, and `hash` is BLAKE3 of the
-- previous batch's hash (32 zero bytes for the first) followed by the uncompressed lines.
CREATE TABLE journal (
    site        TEXT    NOT NULL,
    first_entry INTEGER NOT NULL,
    entries     INTEGER NOT NULL,
    hash        BLOB    NOT NULL,
    body        BLOB    NOT NULL,
    PRIMARY KEY (site, first_entry)
) STRICT;

-- The last record's offset and digest reveal a topic that was recreated and refilled.
CREATE TABLE position (
    topic       TEXT    NOT NULL,
    partition   INTEGER NOT NULL,
    next_offset INTEGER NOT NULL,
    last_offset INTEGER,
    last_digest BLOB,
    PRIMARY KEY (topic, partition)
) STRICT;

-- Records that the broker has not acknowledged yet.
CREATE TABLE outbox (
    id          INTEGER PRIMARY KEY AUTOINCREMENT,
    destination TEXT NOT NULL CHECK (destination IN ('output', 'dead_letter')),
    key         BLOB,
    headers     TEXT NOT NULL,
    value       BLOB NOT NULL
) STRICT;
CREATE INDEX outbox_by_destination ON outbox (destination, id);

-- Every event that was published. `subject` is its plan's id, or a review's area.
CREATE TABLE published (
    position INTEGER PRIMARY KEY,
    site     TEXT NOT NULL,
    type     TEXT NOT NULL,
    subject  TEXT NOT NULL,
    event    TEXT NOT NULL
) STRICT;
CREATE INDEX published_by_subject ON published (site, subject, position);

-- Each list is JSON, from Monday to Sunday.
CREATE TABLE profile (
    site  TEXT NOT NULL,
    sku   TEXT NOT NULL,
    days  TEXT NOT NULL,
    picks TEXT NOT NULL,
    units TEXT NOT NULL,
    PRIMARY KEY (site, sku)
) STRICT, WITHOUT ROWID;

CREATE VIEW weekday_profile AS
WITH weekday (number, name) AS (
    VALUES (1, 'Monday'), (2, 'Tuesday'), (3, 'Wednesday'), (4, 'Thursday'), (5, 'Friday'), (6, 'Saturday'), (7, 'Sunday')
), cell AS (
    SELECT site, sku, number AS weekday, name AS weekday_name,
           json_extract(days, '$[' || (number - 1) || ']') AS days,
           json_extract(picks, '$[' || (number - 1) || ']') AS picks,
           json_extract(units, '$[' || (number - 1) || ']') AS units
    FROM profile CROSS JOIN weekday
)
SELECT site, sku, weekday, weekday_name, days, picks, units,
       CASE WHEN days > 0 THEN 1.0 * picks / days ELSE 0.0 END AS picks_per_day
FROM cell;
