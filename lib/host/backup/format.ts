/**
 * A backup is a gzipped tar file of these, in this order. Every later version must read it.
 *
 *   selvedge-backup.json     the manifest
 *   tables/<table>/<n>.json  rows, each an array of its columns in PostgreSQL's text form
 *   files/<hash>, redirect-tables/<hash>, demo-provider.json, demo-provider.id
 *   end.json                 the totals, without which the backup is incomplete
 */
import { z } from "zod";
import { deriveKey } from "@/lib/control/base/keys";
import type { FileStores } from "@/lib/net/file-store";

export const FORMAT = 1;
export const MANIFEST = "selvedge-backup.json";
export const END = "end.json";
export const DEMO_FILES = { state: "demo-provider.json", id: "demo-provider.id" };

export const STORE_FOLDERS: Record<keyof FileStores, string> = {
  files: "files",
  redirectTables: "redirect-tables",
};
export const STORE_NAMES = Object.keys(STORE_FOLDERS) as (keyof FileStores)[];

/** The members that every format has, by which a later one is recognised. */
export const labelSchema = z.object({ format: z.int(), version: z.string().max(100) });

export const manifestSchema = labelSchema.extend({
  createdAt: z.iso.datetime(),
  migrations: z.array(z.string()).min(1),
  /** The content of the key file. `SELVEDGE_SECRET` is left out, since its owner keeps it off the disk. */
  key: z.string().min(1).optional(),
  keyCheck: z.string(),
  columns: z.record(z.string(), z.array(z.string())),
});
export type Manifest = z.infer<typeof manifestSchema>;

export const totalsSchema = z.object({
  /** Of the entries between the manifest and this one. */
  entries: z.int(),
  rows: z.record(z.string(), z.int()),
  files: z.int(),
  /** What was already wrong with the data. */
  warnings: z.array(z.string()),
});
export type Totals = z.infer<typeof totalsSchema>;

export function keyCheck(secret: string): string {
  return deriveKey(secret, "backup check");
}
