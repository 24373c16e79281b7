-- Copies {table} to a new table, and puts that in its place, in one transaction. Its rows must not change meanwhile, and
-- new ones must have higher ids.
--
-- Each round locks the table for a moment. No insert is under way then, so no row up to the highest id can be missed.
-- The first two rounds let go before they copy, and the last copies the few rows that came since.
DO $$
DECLARE
    copied BIGINT := -1;
    newest BIGINT;
    round INTEGER := 1;
    waits_until TIMESTAMPTZ := clock_timestamp() + '{seconds} s';
    held RECORD;
BEGIN
    CREATE TABLE replacement (LIKE {table} INCLUDING ALL);
    ALTER TABLE replacement {settings};
        -- This holds up no reader or writer, and waiting for it makes autovacuum give way.
    LOCK TABLE {table} IN SHARE UPDATE EXCLUSIVE MODE;
    -- Others queue behind a request for the lock, so it is not waited for long.
    SET LOCAL lock_timeout = '100ms';
    WHILE round <= 3 LOOP
        BEGIN
            -- A reader locks `meta` before it takes its snapshot, so none has one that is older than the new table.
            LOCK TABLE meta, {table} IN ACCESS EXCLUSIVE MODE;
            SELECT COALESCE(MAX(id), -1) INTO newest FROM {table};
            IF round < 3 THEN
                                RAISE EXCEPTION 'this releases the locks';
            END IF;
            -- pg_dump takes its snapshot before its locks, and would not see the new table's rows.
            PERFORM pg_stat_clear_snapshot();
            IF EXISTS (SELECT FROM pg_stat_activity WHERE datname = current_database() AND application_name = 'pg_dump') THEN
                RAISE lock_not_available;
            END IF;

        EXCEPTION
            WHEN raise_exception THEN NULL;
            WHEN lock_not_available THEN
                IF clock_timestamp() > waits_until THEN
                    RAISE EXCEPTION 'a long transaction is using the records, so their old rows are still on disk; run this again when it has ended';
                END IF;
                PERFORM pg_sleep(0.4);
                CONTINUE;
        END;
        INSERT INTO replacement SELECT * FROM {table} WHERE id > copied AND id <= newest ORDER BY id;
        copied := newest;
        round := round + 1;
        waits_until := clock_timestamp() + '{seconds} s';
    END LOOP;

    PERFORM setval(pg_get_serial_sequence('replacement', 'id'), GREATEST(newest + 1, nextval(pg_get_serial_sequence('{table}', 'id'))), false);
    FOR held IN SELECT pg_get_userbyid(relowner) AS owner, reloptions, obj_description(oid, 'pg_class') AS comment FROM pg_class WHERE oid = CAST('{table}' AS REGCLASS) LOOP
        EXECUTE format('ALTER TABLE replacement OWNER TO %I', held.owner);
        EXECUTE format('COMMENT ON TABLE replacement IS %L', held.comment);
        IF held.reloptions IS NOT NULL THEN
            EXECUTE format('ALTER TABLE replacement SET (%s)', array_to_string(held.reloptions, ', '));
        END IF;

    END LOOP;
    FOR held IN SELECT given.* FROM pg_class, aclexplode(relacl) AS given WHERE oid = CAST('{table}' AS REGCLASS) LOOP
        EXECUTE format('GRANT %s ON replacement TO %s %s', held.privilege_type,
            CASE WHEN held.grantee = 0 THEN 'PUBLIC' ELSE quote_ident(pg_get_userbyid(held.grantee)) END,
            CASE WHEN held.is_grantable THEN 'WITH GRANT OPTION' END);
    END LOOP;
    DROP TABLE {table};
    ALTER TABLE replacement RENAME TO {table};
END $$
