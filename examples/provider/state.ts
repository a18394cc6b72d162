import { randomBytes } from "node:crypto";
import { existsSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { notFound, type Reply } from "./http";

export interface Installation {
  id: string;
  token: string;
  teamName: string;
  /** Its page on the platform. */
  url: string;
  invoiceIds: string[];
  /** The purchases that have been credited, by invoice. */
  credited: string[];
  unpaid: string[];
  /** The newest webhooks, newest first. */
  events: { id: string; type: string }[];
  /** The day for which usage was last reported, or "" if something has changed since. */
  reported: string;
}

export interface Store {
  id: string;
  installationId: string;
  name: string;
  metadata: Record<string, unknown>;
  planId: string;
  token: string;
  syncsFlags: boolean;
  entries: [key: string, value: string][];
  /** The flags that the platform has been told of. */
  flags: string[];
  commandsByDay: Record<string, number>;
  unbilledCommands: number;
  creditCents: number;
  /** Where the last invoiced period ends. */
  paidUntil?: number;
  invoiceCount: number;
}

/** All that Bobbin knows. A real provider would keep it in a database. */
export interface State {
  installations: Installation[];
  stores: Store[];
  claims: { id: string; storeIds: string[]; expiresAt: number }[];
  /** The newest answers, by `Idempotency-Key`. */
  answers: [key: string, reply: Reply][];
  lastTimestamp: number;
}

export function loadState(file?: string): State {
  if (!file || !existsSync(file))
    return { installations: [], stores: [], claims: [], answers: [], lastTimestamp: 0 };
  try {
    return JSON.parse(readFileSync(file, "utf8"));
  } catch (cause) {
    throw new Error(`Bobbin cannot read ${file}. Delete it to start afresh.`, { cause });
  }
}

export function saveState(state: State, file: string): void {
  writeFileSync(`${file}.new`, JSON.stringify(state), { mode: 0o600 });
  renameSync(`${file}.new`, file);
}

export const newId = (prefix: string) => `${prefix}_${randomBytes(12).toString("hex")}`;

export function installationOf(state: State, id: unknown): Installation {
  return state.installations.find((one) => one.id === id) ?? notFound("installation");
}

export function storesOf(state: State, installationId: unknown): Store[] {
  return state.stores.filter((store) => store.installationId === installationId);
}

export function storeOf(state: State, installationId: unknown, id: unknown): Store {
  return storesOf(state, installationId).find((store) => store.id === id) ?? notFound("store");
}

export function forgetInstallation(state: State, id: unknown): void {
  state.stores = state.stores.filter((store) => store.installationId !== id);
  state.installations = state.installations.filter((one) => one.id !== id);
}
