import { createHmac, timingSafeEqual } from "node:crypto";

/** Shows that a request comes from a node of the cluster, and is good for this one subject. */
export function nodeAuthorization(sealingKey: string, subject: string | Buffer): string {
  const key = createHmac("sha256", sealingKey).update("cluster").digest();
  return `Node ${createHmac("sha256", key).update(subject).digest("hex")}`;
}

export function isFromNode(sealingKey: string, subject: string | Buffer, given = ""): boolean {
  const [one, other] = [Buffer.from(given), Buffer.from(nodeAuthorization(sealingKey, subject))];
  return one.length === other.length && timingSafeEqual(one, other);
}
