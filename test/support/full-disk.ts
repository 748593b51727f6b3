import pg from 'pg';

/** Makes every write to Sunkeel's tables fail with the error of a full disk, or work again. */
export async function setDiskFull(url: string, full: boolean) {
  const client = new pg.Client(url);
  await client.connect();
  try {
    const body = full
      ? `RAISE 'No space left on device' USING ERRCODE = 'disk_full';`
      : 'RETURN NULL;';
    await client.query(
      `CREATE OR REPLACE FUNCTION fail_write() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN ${body} END $$`,
    );
    const { rows } = await client.query(
      `SELECT tablename FROM pg_tables WHERE schemaname = 'public' AND NOT EXISTS (
         SELECT FROM pg_trigger WHERE tgname = 'full_disk' AND tgrelid = ('public.' || tablename)::regclass)`,
    );
    for (const { tablename } of rows) {
      await client.query(
        `CREATE TRIGGER full_disk BEFORE INSERT OR UPDATE OR DELETE ON ${tablename} EXECUTE FUNCTION fail_write()`,
      );
    }
  } finally {
    await client.end();
  }
}
