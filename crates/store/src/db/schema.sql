-- Format version 1. Streams, segments and records are counted from 0 here; an index shows 2n + 1.
-- Times are Unix milliseconds, except an anchor's, which is the chain's. Amounts are wei, as decimal text.

CREATE TABLE meta (name TEXT PRIMARY KEY, value TEXT NOT NULL) {clustered};

CREATE TABLE streams (id BIGINT PRIMARY KEY, name TEXT NOT NULL UNIQUE, records BIGINT NOT NULL) {clustered};

-- `snapshot` is the first that holds the segment. The segment is open until that snapshot has a row.
CREATE TABLE segments (
    stream BIGINT NOT NULL, segment BIGINT NOT NULL,
    size BIGINT NOT NULL, snapshot BIGINT NOT NULL, opened_at BIGINT NOT NULL,
    PRIMARY KEY (stream, segment)
) {clustered};
CREATE INDEX segments_by_snapshot ON segments (snapshot, stream, segment);
CREATE INDEX segments_by_stream ON segments (stream, snapshot, segment);

-- Up to 256 records, column by column. A chunk knows no index, so it can be written before it has one.
CREATE TABLE chunks (
    id {id},
    digests {bytes} NOT NULL, leaves {bytes} NOT NULL, salts {bytes} NOT NULL, bodies {bytes} NOT NULL
);

-- Gives `size` records of a chunk, from its `skip`th on, their indexes.
CREATE TABLE placements (
    stream BIGINT NOT NULL, segment BIGINT NOT NULL, start BIGINT NOT NULL,
    size BIGINT NOT NULL, chunk BIGINT NOT NULL, skip BIGINT NOT NULL, source BIGINT,
    PRIMARY KEY (stream, segment, start)
) {clustered};
CREATE INDEX placements_by_source ON placements (source, stream) WHERE source IS NOT NULL;

-- `name` is a keyed hash, as a path may say what a forgotten record was.
CREATE TABLE sources (id {id}, name {bytes} NOT NULL UNIQUE, revision BIGINT NOT NULL);

-- What was stored under an idempotency key. Both hashes are keyed.
CREATE TABLE submissions (
    key {bytes} PRIMARY KEY, fingerprint {bytes} NOT NULL,
    stream BIGINT NOT NULL, segment BIGINT NOT NULL, start BIGINT NOT NULL, size BIGINT NOT NULL
) {clustered};

-- Forgotten records. `marker` is a keyed hash of the digest.
CREATE TABLE erasures (
    marker {bytes} NOT NULL, stream BIGINT NOT NULL, segment BIGINT NOT NULL, record BIGINT NOT NULL,
    PRIMARY KEY (stream, segment, record)
) {clustered};
CREATE INDEX erasures_by_marker ON erasures (marker, stream);

-- Imports under way, and the chunks that they have written but not placed.
CREATE TABLE imports (id BIGINT PRIMARY KEY, touched_at BIGINT NOT NULL) {clustered};
CREATE TABLE staged (import BIGINT NOT NULL, chunk BIGINT NOT NULL, PRIMARY KEY (import, chunk)) {clustered};

-- `root` is null while the trees are being built. `owed`: a reorg removed its anchor after it was confirmed.
CREATE TABLE snapshots (
    number BIGINT PRIMARY KEY, streams BIGINT NOT NULL,
    records BIGINT, root {bytes}, owed BIGINT NOT NULL DEFAULT 0
) {clustered};
CREATE INDEX snapshots_owed ON snapshots (number) WHERE owed = 1;

-- Under the single strategy each record is published by itself, as if it were a snapshot with its digest as the root.
CREATE TABLE singles (
    number BIGINT PRIMARY KEY, root {bytes} NOT NULL, records BIGINT NOT NULL, owed BIGINT NOT NULL,
    stream BIGINT NOT NULL, segment BIGINT NOT NULL, record BIGINT NOT NULL, UNIQUE (stream, segment, record)
) {clustered};
CREATE INDEX singles_owed ON singles (number) WHERE owed = 1;

-- The inner nodes that `snapshot` changed: each child's hash, and the snapshot that has that child's own row.
-- -1 as stream or segment names the tree above them.
CREATE TABLE nodes (
    snapshot BIGINT NOT NULL, stream BIGINT NOT NULL, segment BIGINT NOT NULL,
    height BIGINT NOT NULL, place BIGINT NOT NULL,
    left_hash {bytes} NOT NULL, left_snapshot BIGINT NOT NULL, right_hash {bytes}, right_snapshot BIGINT,
    PRIMARY KEY (snapshot, stream, segment, height, place)
) {clustered};

-- The registry as last seen. No `snapshot`: someone else's anchor, which the publisher has disowned.
-- The last four columns are for the single strategy.
CREATE TABLE anchors (
    sequence BIGINT PRIMARY KEY, snapshot BIGINT, anchored_at BIGINT NOT NULL,
    confirmed BIGINT NOT NULL, disowned BIGINT NOT NULL,
    mined_as {bytes}, block BIGINT, witness BIGINT, witness_hash {bytes}
) {clustered};
CREATE INDEX anchors_by_snapshot ON anchors (snapshot);

-- Every transaction that was signed. `fate`: open, mined, reverted or unused. `promised`: a single receipt names it.
-- A deployment or one of the publisher's calls has 0 as its sequence, and as its snapshot a hash of its data above 2^62.
CREATE TABLE attempts (
    id {id},
    sender {bytes} NOT NULL, nonce BIGINT NOT NULL, sequence BIGINT NOT NULL, snapshot BIGINT NOT NULL,
    gas BIGINT NOT NULL, max_fee TEXT NOT NULL, tip TEXT, hash {bytes} NOT NULL UNIQUE, raw {bytes} NOT NULL,
    priced_at BIGINT NOT NULL, priced_block BIGINT NOT NULL, fate TEXT NOT NULL, paid TEXT,
    promised BIGINT NOT NULL DEFAULT 0
);
CREATE INDEX attempts_by_nonce ON attempts (sender, nonce);
CREATE INDEX attempts_by_sequence ON attempts (sequence);
CREATE INDEX attempts_by_snapshot ON attempts (snapshot);
CREATE INDEX attempts_open ON attempts (id) WHERE fate = 'open';

CREATE TABLE revocations (
    stream BIGINT NOT NULL, segment BIGINT NOT NULL, record BIGINT NOT NULL,
    PRIMARY KEY (stream, segment, record)
) {clustered};

CREATE TABLE documents (kind TEXT NOT NULL, name TEXT NOT NULL, value TEXT NOT NULL, PRIMARY KEY (kind, name));

CREATE TABLE sandbox_blocks (number BIGINT PRIMARY KEY, entry {bytes} NOT NULL);
