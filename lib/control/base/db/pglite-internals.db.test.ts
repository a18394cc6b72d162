import { fstatSync } from "node:fs";
import { join } from "node:path";
import { PGlite } from "@electric-sql/pglite";
import { expect, test, vi } from "vitest";
import { scratchFolder } from "@/test/support/scratch";
import { failOnHalt, syncing } from "./pglite-internals";

const changed = (what) => `PGlite has changed ${what}. See lib/control/base/db/pglite-internals.ts`;

test.runIf(process.env.TEST_DATABASE === "pglite")(
  "PGlite has the private parts by which it is made to sync, and to fail when it halts",
  async () => {
    expect(PGlite.defaultStartParams, changed("how it turns fsync off")).toContain("-F");
    const sync = vi.fn();
    const defaults = PGlite.defaultStartParams.filter((parameter) => parameter !== "-F");
    const pglite = await PGlite.create(join(scratchFolder(), "database"), {
      startParams: [...defaults, "-c", "wal_sync_method=fsync"],
      extensions: { syncing: syncing(sync) },
    }).catch((cause) => Promise.reject(new Error(changed("preRun or NODEFS"), { cause })));
    sync.mockClear();
    await pglite.exec("CREATE TABLE numbers (n int)");
    expect(sync, changed("NODEFS.stream_ops.fsync or a stream's nfd")).toHaveBeenCalled();

    const { Module } = pglite;
    const names = [
      "_PostgresMainLoopOnce",
      "_PostgresSendReadyForQueryIfNecessary",
      "stackRestore",
    ];
    for (const name of names) expect(Module[name], changed(name)).toBeTypeOf("function");
    const descriptors = Module.FS.streams.flatMap((stream) => stream?.nfd ?? []);
    expect(descriptors, changed("FS.streams")).not.toEqual([]);

    const step = vi.fn(Module._PostgresMainLoopOnce);
    Module._PostgresMainLoopOnce = step;
    failOnHalt(pglite, () => {
      throw new Error("Halted");
    });
    await expect(pglite.query("NONSENSE"), changed("the status of an SQL error")).rejects.toThrow(
      "syntax error",
    );
    step.mockImplementationOnce(() => {
      throw new Error("PANIC");
    });
    const query = () => pglite.query("SELECT 1");
    await expect(query(), changed("its loop round _PostgresMainLoopOnce")).rejects.toThrow(
      "Halted",
    );
    expect(() => fstatSync(descriptors[0]), changed("FS.streams")).toThrow("EBADF");
    await expect(query(), changed("its use of execProtocolRawSync")).rejects.toThrow("Halted");
  },
);
