import { join } from "node:path";
import { expect, test } from "vitest";
import { isDiskFull } from "@/lib/protocol/errors";
import { smallDisk } from "@/test/support/small-disk";
import { openPglite } from "./open-pglite";

test.runIf(process.env.TEST_DATABASE === "pglite")(
  "the embedded database halts when its log cannot grow, and goes on once there is room",
  async (context) => {
    const disk = smallDisk(context, 110);
    const { db, close } = await openPglite(join(disk.folder, "database"));
    const read = () => db.$queryRaw`SELECT n FROM numbers`;
    await db.$executeRaw`CREATE TABLE numbers AS SELECT 1 AS n`;

    disk.fill();
    // The commit's own record is the first that needs a new file of the log.
    const commit = db.$transaction(async (tx) => {
      await tx.$executeRaw`UPDATE numbers SET n = 2`;
      await tx.$executeRaw`SELECT pg_switch_wal()`;
    });
    await expect(commit).rejects.toSatisfy(isDiskFull);
    await expect(read()).rejects.toSatisfy(isDiskFull);
    await expect(db.$transaction(async () => {})).rejects.toSatisfy(isDiskFull);

    disk.free();
    expect(await Promise.all([read(), read()])).toEqual([[{ n: 1 }], [{ n: 1 }]]);
    await db.$transaction((tx) => tx.$executeRaw`UPDATE numbers SET n = 3`);
    expect(await read()).toEqual([{ n: 3 }]);
    await close();
  },
);
