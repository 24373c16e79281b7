-- What format version 2 adds.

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
