import type { Append } from "@/lib/control/base/changes/commit-changes";
import type { Services } from "@/lib/control/base/context";
import type { Transaction } from "@/lib/control/base/db/client";
import type { Certificate as CertificateRow } from "@/lib/control/base/db/generated/client";
import { newId } from "@/lib/control/base/ids";
import { seal, unseal } from "@/lib/net/sealing";
import { readCertificateFacts } from "@/lib/net/x509";
import {
  type CertificateFacts,
  type CertificateSource,
  coveringNames,
  pickCertificate,
} from "@/lib/protocol/log/certificates";
import { certificateConfig } from "../config/tls-config";
import { takeoverAtMs } from "./schedule";

/** Stores a certificate and gives it to the edges. A renewed one takes the place and the id of the last. */
export async function storeCertificate(
  { settings }: Services,
  tx: Transaction,
  append: Append,
  { key, ...given }: Pick<CertificateRow, "teamId" | "source" | "chain"> & { key: string },
): Promise<CertificateRow> {
  const { names, issuer, startsAtMs, expiresAtMs } = readCertificateFacts(given.chain);
  const data = {
    ...given,
    names: names.toSorted(),
    issuer,
    sealedKey: seal(settings.sealingKey, key),
    startsAt: new Date(startsAtMs),
    expiresAt: new Date(expiresAtMs),
    createdAt: new Date(),
  };
  const same = given.source === "acme" ? { names: { equals: data.names } } : { chain: given.chain };
  const where = { teamId: given.teamId, source: given.source, ...same };
  const id = (await tx.certificate.findFirst({ where }))?.id ?? newId("cert");
  const row = await tx.certificate.upsert({ where: { id }, create: { id, ...data }, update: data });
  await append({ kind: "certificate", certificate: certificateConfig(row) });
  return row;
}

/** The certificate that an order for exactly these names has brought, if its key can be opened. */
export async function findIssued(
  { db, settings }: Pick<Services, "db" | "settings">,
  { names, teamId }: Pick<CertificateRow, "names" | "teamId">,
): Promise<CertificateRow | undefined> {
  const row = await db.certificate.findFirst({
    where: { teamId, source: "acme", names: { equals: names } },
  });
  return row && unseal(settings.sealingKey, row.sealedKey) ? row : undefined;
}

/** A stored certificate, or the operator's file, which has no id. */
export interface KnownCertificate extends CertificateFacts {
  id: string | null;
  teamId: string | null;
  source: CertificateSource;
}

/** The certificates that the edges can present, by name. */
export class Coverage {
  private readonly byName = new Map<string, KnownCertificate[]>();

  constructor(
    readonly all: KnownCertificate[],
    /** How many edges answered, and whether any has a TLS port. */
    readonly edges: { count: number; serveHttps: boolean },
  ) {
    for (const certificate of all)
      for (const name of certificate.names)
        this.byName.set(name, [...(this.byName.get(name) ?? []), certificate]);
  }

  private usableFor(name: string, teamId: string | null): KnownCertificate[] {
    return coveringNames(name)
      .flatMap((covering) => this.byName.get(covering) ?? [])
      .filter((certificate) => certificate.teamId === null || certificate.teamId === teamId);
  }

  presentedFor(name: string, teamId: string | null): KnownCertificate | undefined {
    return pickCertificate(this.usableFor(name, teamId), name, Date.now());
  }

  /** Whether no file, upload or shared certificate covers a name for long enough. */
  needsItsOwn(name: string, teamId: string | null, nowMs: number): boolean {
    const own = this.issuedFor({ names: [name], teamId });
    return this.usableFor(name, teamId).every(
      (other) => other === own || takeoverAtMs(other) <= nowMs,
    );
  }

  /** The certificate that an order for exactly these names has brought. */
  issuedFor({ names, teamId }: { names: string[]; teamId: string | null }) {
    return this.byName
      .get(names[0] ?? "")
      ?.find(
        (one) => one.source === "acme" && one.teamId === teamId && `${one.names}` === `${names}`,
      );
  }
}

/** A file counts for the names that it covers at every edge, and a stored certificate if its key can be opened. */
export async function readCoverage(
  { db, edges, settings }: Services,
  teamId?: string,
): Promise<Coverage> {
  const where = teamId ? { OR: [{ teamId }, { teamId: null }] } : {};
  const [rows, statuses] = await Promise.all([
    db.certificate.findMany({ where, omit: { chain: true } }),
    edges.ask("status", {}),
  ]);
  const lists = statuses.flatMap(({ certificateFiles: list }) => (list ? [list] : []));
  const isEverywhere = (name: string) =>
    lists.every((list) => list.some(({ names }) => names.includes(name)));
  const files = lists.flat().map(
    (file): KnownCertificate => ({
      ...file,
      id: null,
      teamId: null,
      source: "file",
      names: file.names.filter(isEverywhere),
    }),
  );
  const stored = rows
    .filter(({ sealedKey }) => unseal(settings.sealingKey, sealedKey) !== undefined)
    .map(({ sealedKey, createdAt, startsAt, expiresAt, ...row }) => ({
      ...row,
      startsAtMs: startsAt.getTime(),
      expiresAtMs: expiresAt.getTime(),
    }));
  const distinct = new Map(files.map((file) => [JSON.stringify(file), file]));
  return new Coverage([...distinct.values(), ...stored], {
    count: statuses.length,
    serveHttps: lists.length > 0,
  });
}
