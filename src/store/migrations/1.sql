-- The sites' state as JSON records. Its layout is private to reslot. SQLite does not notice a changed byte,
-- so `checksum` has the first eight bytes of BLAKE3 of the other four columns, each followed by a zero byte.
CREATE TABLE state (
    site     TEXT NOT NULL,
    part     TEXT NOT NULL,
    key      TEXT NOT NULL,
    value    TEXT NOT NULL,
    checksum BLOB NOT NULL,
    PRIMARY KEY (site, part, key)
) STRICT;

-- Every input in the order applied, counted from 1. `body` is JSON Lines under zstd. An entry's hash is
-- BLAKE3 of the hash before it (32 zero bytes at first) and its line without the line break. `hash` is
-- that of the batch's last entry, and `marks` has the first four bytes of each.
CREATE TABLE journal (
    site        TEXT    NOT NULL,
    first_entry INTEGER NOT NULL,
    last_entry  INTEGER NOT NULL,
    hash        BLOB    NOT NULL,
    marks       BLOB    NOT NULL,
    body        BLOB    NOT NULL,
    PRIMARY KEY (site, first_entry)
) STRICT;

-- A site after `entry`, as JSON under zstd. Where a snapshot `is_base`, the journal begins after it.
CREATE TABLE snapshot (
    site       TEXT    NOT NULL,
    entry      INTEGER NOT NULL,
    closed_day TEXT,
    is_base    INTEGER NOT NULL,
    body       BLOB    NOT NULL,
    PRIMARY KEY (site, entry)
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

-- The time that the merge has reached: for one partition number in a group, and under -1 for all.
CREATE TABLE frontier (
    partition INTEGER PRIMARY KEY,
    value     TEXT NOT NULL
) STRICT;

-- In a group, how far each partition of the journal topic has been copied.
CREATE TABLE replica (
    partition   INTEGER PRIMARY KEY,
    last_offset INTEGER NOT NULL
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

-- Every event that was published, and the journal entry that led to it. `subject` is its plan's id, or a review's area.
CREATE TABLE published (
    position INTEGER PRIMARY KEY,
    site     TEXT NOT NULL,
    entry    INTEGER NOT NULL,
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
