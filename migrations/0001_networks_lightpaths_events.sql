-- Blobs are messages of proto/, which may only grow compatibly. Checksums are CRC-32 of the blobs.
-- Times are seconds since 1970, UTC.

CREATE TABLE networks (
    id       TEXT PRIMARY KEY,
    spec     BLOB NOT NULL,   -- Network, with every default filled in
    failures BLOB NOT NULL,   -- Failures
    checksum INTEGER NOT NULL
) STRICT;

-- One row holds all of a lightpath's paths, so none can be half there. Which cells backups share follows
-- from the paths and the protection, and is worked out again on loading.
CREATE TABLE lightpaths (
    network_id TEXT NOT NULL REFERENCES networks (id) ON DELETE CASCADE,
    ordinal    INTEGER NOT NULL,
    id         TEXT NOT NULL,
    state      INTEGER NOT NULL,   -- LightpathState
    protection INTEGER NOT NULL,   -- Protection
    start_time INTEGER NOT NULL,
    end_time   INTEGER,            -- NULL without an end
    lightpath  BLOB NOT NULL,      -- Lightpath: the request, and the working, backup and restoration paths
    original   BLOB,               -- Lightpath: the request as it first came, if it has changed since
    checksum   INTEGER NOT NULL,
    PRIMARY KEY (network_id, ordinal)
) STRICT, WITHOUT ROWID;

-- The latest events of each network. A deleted network keeps its last few, so its numbers are never reused.
CREATE TABLE events (
    network_id TEXT NOT NULL,
    sequence   INTEGER NOT NULL,
    event      BLOB NOT NULL,   -- Event
    PRIMARY KEY (network_id, sequence)
) STRICT, WITHOUT ROWID;

-- Written to find out whether commits work again.
CREATE TABLE probe (count INTEGER NOT NULL) STRICT;
INSERT INTO probe VALUES (0);
