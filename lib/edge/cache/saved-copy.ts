/** A response as a record of the disk tier. Its keys are left out, since they may hold cookies and variables. */
import type { Encoding } from "@/lib/protocol/http/compression";
import { redactTarget } from "@/lib/protocol/traffic/redact";
import type { Entry, SharedHead } from "../model/entry";
import { type DiskTier, ownerNumber, toJson } from "./disk/disk-tier";

export interface SavedCopy {
  head: SharedHead;
  /** The lengths of the body, and of the compressed forms that follow it. */
  bytes: number;
  forms?: [Encoding, number][];
  /** In place of the target in its provenance, if that may hold a credential. */
  sealedTarget?: string;
  /** Of a variant: the id of its URL's `SavedVariants`, and the generation that it belongs to. */
  under?: [id: string, generation: number];
}

/** Of a URL that varies. A new `Vary` begins a new generation, and nothing leads to the old one again. */
export interface SavedVariants {
  vary: string[];
  generation: number;
}

export type Saved = SavedCopy | SavedVariants;

/** Of a record that scans leave out. */
export const NO_OWNER = 0;

/** The owners of the records that may be a project's copies in a region. The second is that of all joint ones. */
export function ownersOf(region: string, projectId: string): [number, number] {
  return [ownerNumber(`${region} ${projectId}`), ownerNumber(region)];
}

export function ownerOf(region: string, { provenance }: Entry): number {
  const [first, second] = provenance?.owners ?? [];
  return first ? ownersOf(region, first.projectId)[second ? 1 : 0] : NO_OWNER;
}

export function saveCopy(disk: DiskTier, entry: Entry, under: SavedCopy["under"]) {
  const { body, encoded = {}, demand: _demand, recordId: _id, ...head } = entry;
  const forms = Object.entries(encoded) as [Encoding, Buffer][];
  const saved: SavedCopy = { head, bytes: body.length, under };
  if (forms.length > 0) saved.forms = forms.map(([encoding, form]) => [encoding, form.length]);
  head.key = head.baseKey = "";
  const { provenance } = head;
  if (provenance && redactTarget(provenance.target) !== provenance.target) {
    saved.sealedTarget = disk.seal(provenance.target);
    head.provenance = { ...provenance, target: "" };
  }
  return { head: toJson(saved), parts: [body, ...forms.map(([, form]) => form)] };
}

/** Its keys are empty. Nothing if it was sealed under another key. */
export function savedHead(disk: DiskTier, { head, sealedTarget }: SavedCopy) {
  if (!sealedTarget || !head.provenance) return head;
  head.provenance.target = disk.unseal(sealedTarget) ?? "";
  return head.provenance.target ? head : undefined;
}

/** Makes the head an entry, whose bodies are parts of `content`. */
export function withBodies(head: SharedHead, { bytes, forms }: SavedCopy, content: Buffer): Entry {
  const entry = head as Entry;
  entry.body = forms ? content.subarray(0, bytes) : content;
  let at = bytes;
  for (const [encoding, length] of forms ?? []) {
    entry.encoded = { ...entry.encoded, [encoding]: content.subarray(at, at + length) };
    at += length;
  }
  return entry;
}
