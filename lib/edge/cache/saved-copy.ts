/** A response as a record of the disk tier. Its keys are left out, since they may hold cookies and variables. */
import type { Encoding } from "@/lib/protocol/http/compression";
import { redactTarget } from "@/lib/protocol/traffic/redact";
import type { Entry, SharedHead, Validity } from "../model/entry";
import { type DiskTier, ownerNumber, toJson } from "./disk/disk-tier";

/** The first line of the record's head, and all that the fast path parses. `Details` is the second. */
export interface SavedCopy {
  head: Pick<SharedHead, keyof Validity | "fetchOrder">;
  /** The lengths of the body, and of the compressed forms that follow it. */
  bytes: number;
  forms?: [Encoding, number][];
  /** Of a variant: the id of its URL's `SavedVariants`, and the generation that it belongs to. */
  under?: [id: string, generation: number];
}

interface Details extends Omit<SharedHead, keyof SavedCopy["head"]> {
  /** In place of the target in its provenance, if that may hold a credential. */
  sealedTarget?: string;
}

/** Of a URL that varies. A new `Vary` begins a new generation, and nothing leads to the old one again. */
export interface SavedVariants {
  vary: string[];
  generation: number;
}

export type Saved = SavedCopy | SavedVariants;

export function parseSaved<Kind extends Saved>(text: string): Kind {
  const end = text.indexOf("\n");
  return JSON.parse(end === -1 ? text : text.slice(0, end));
}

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
  const { body, encoded = {}, demand: _demand, recordId: _id, ...whole } = entry;
  const { bornAtMs, purgeStatus, tags, terms, fetchOrder, ...rest } = whole;
  const head = { bornAtMs, purgeStatus, tags, terms, fetchOrder };
  const forms = Object.entries(encoded) as [Encoding, Buffer][];
  const saved: SavedCopy = { head, bytes: body.length, under };
  if (forms.length > 0) saved.forms = forms.map(([encoding, form]) => [encoding, form.length]);
  const details: Details = { ...rest, key: "", baseKey: "" };
  const { provenance } = details;
  if (provenance && redactTarget(provenance.target) !== provenance.target) {
    details.sealedTarget = disk.seal(provenance.target);
    details.provenance = { ...provenance, target: "" };
  }
  const parts = [body, ...forms.map(([, form]) => form)];
  return { head: `${toJson(saved)}\n${toJson(details)}`, parts };
}

/** Its keys are empty. Nothing if it was sealed under another key. */
export function savedHead(disk: DiskTier, saved: SavedCopy, text: string): SharedHead | undefined {
  const { sealedTarget, ...details }: Details = JSON.parse(text.slice(text.indexOf("\n")));
  const head = Object.assign(details, saved.head);
  if (!sealedTarget || !head.provenance) return head;
  head.provenance.target = disk.unseal(sealedTarget) ?? "";
  return head.provenance.target ? head : undefined;
}

type Bodies = Pick<Entry, "body" | "encoded">;
/** As much of an entry as the fast path needs. */
export type BareCopy = SavedCopy["head"] & Bodies;

/** Gives the head its bodies, which are parts of `content`. */
export function withBodies<Head>(
  head: Head,
  { bytes, forms }: Pick<SavedCopy, "bytes" | "forms">,
  content: Buffer,
) {
  const entry = head as Head & Bodies;
  entry.body = forms ? content.subarray(0, bytes) : content;
  let at = bytes;
  for (const [encoding, length] of forms ?? []) {
    entry.encoded = { ...entry.encoded, [encoding]: content.subarray(at, at + length) };
    at += length;
  }
  return entry;
}
