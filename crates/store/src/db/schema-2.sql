-- What format version 2 adds.

-- Its rows may now be packed. Release 0.1.0 would misread those, so it must not find the table.
ALTER TABLE chunks RENAME TO record_chunks;

-- A segment's seal, and the nodes of its stream's tree that it completes, from the lowest.
CREATE TABLE stream_nodes (
    snapshot BIGINT NOT NULL, stream BIGINT NOT NULL, segment BIGINT NOT NULL, hashes {bytes} NOT NULL,
    PRIMARY KEY (snapshot, stream, segment)
) {clustered};

-- The pages of the log's tree that `snapshot` changed: up to eight nodes at height 3 * level, and for each the snapshot
-- that wrote the page below it, in 8 bytes. From version 2 on, `nodes` gains only the trees over segments' windows.
CREATE TABLE log_pages (
    snapshot BIGINT NOT NULL, level BIGINT NOT NULL, place BIGINT NOT NULL,
    hashes {bytes} NOT NULL, snapshots {bytes} NOT NULL,
    PRIMARY KEY (snapshot, level, place)
) {clustered};

-- The search index. A run covers up to 240 blocks of sealed records, and begins where the one before it ends.
-- `snapshot` to `start` name the first placement after it, and `records` counts all records up to there.
CREATE TABLE search_runs (
    number BIGINT PRIMARY KEY,
    words BIGINT NOT NULL,
    records BIGINT NOT NULL,
    snapshot BIGINT NOT NULL,
    stream BIGINT NOT NULL,
    segment BIGINT NOT NULL,
    start BIGINT NOT NULL
) {clustered};

-- Where each block of a run begins, and where the last one ends.
CREATE TABLE search_blocks (id {id}, bounds {bytes} NOT NULL);

-- One word of every block's filter, under the id run * 2^20 + word.
CREATE TABLE search_words (id {id}, bits {bytes} NOT NULL);

-- Records that were forgotten together, from `start` on and within one window. Each entry is a byte that says how far its
-- record lies after `start`, and 12 bytes of a keyed hash of its digest. `erasures` keeps what version 1 has forgotten.
CREATE TABLE erased (
    stream BIGINT NOT NULL, segment BIGINT NOT NULL, start BIGINT NOT NULL, entries {bytes} NOT NULL,
    PRIMARY KEY (stream, segment, start)
);
