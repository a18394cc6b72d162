/** Every use of a private part of PGlite. Its test says which of them a new version has changed. */
import { closeSync } from "node:fs";
import type { Extension, PGlite } from "@electric-sql/pglite";

/** The exit status by which PGlite unwinds from an ordinary SQL error. */
const SQL_ERROR_STATUS = 100;

/** The Emscripten module. `nfd` is a stream's descriptor in Node.js. */
interface Module {
  NODEFS: { stream_ops: { fsync?: (stream: { nfd?: number }) => number } };
  FS: { streams: ({ nfd?: number } | null)[] };
  _PostgresMainLoopOnce(): void;
  _PostgresSendReadyForQueryIfNecessary(): void;
  stackRestore(): void;
}

export type Sync = (descriptor: number) => void;

/**
 * PostgreSQL halts when it cannot write its log. PGlite swallows that and calls it again for ever. This
 * closes a halted instance's files, and has that query and all later ones call `fail`, which throws.
 */
export function failOnHalt(pglite: PGlite, fail: (cause: unknown) => never): void {
  const module = pglite.Module as unknown as Module;
  const step = module._PostgresMainLoopOnce;
  module._PostgresMainLoopOnce = () => {
    try {
      step();
    } catch (cause) {
      if ((cause as { status?: number }).status === SQL_ERROR_STATUS) throw cause;
      const halted = () => fail(cause);
      // PGlite calls the first from its `catch`, and the second from its `finally`.
      module.stackRestore = module._PostgresSendReadyForQueryIfNecessary = halted;
      pglite.execProtocolRawSync = halted;
      for (const stream of module.FS.streams.splice(0))
        if (stream?.nfd !== undefined) closeSync(stream.nfd);
      halted();
    }
  };
}

/** Gives PGlite's file system the `fsync` that it lacks, before PostgreSQL starts: recovery from a crash needs it too. */
export function syncing(sync: Sync): Extension {
  const install = (module: unknown) => {
    (module as Module).NODEFS.stream_ops.fsync = ({ nfd }) => {
      if (nfd !== undefined) sync(nfd);
      return 0;
    };
  };
  return {
    name: "syncing",
    setup: async (_pglite, options) => ({
      emscriptenOpts: { ...options, preRun: [...options.preRun, install] },
    }),
  };
}
