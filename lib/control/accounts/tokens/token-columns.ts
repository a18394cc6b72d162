import { hashSecret, newId } from "@/lib/control/base/ids";

/** What is stored of a token's secret. */
export function tokenColumns(secret: string) {
  return { id: newId("tok"), tokenHash: hashSecret(secret), lastFour: secret.slice(-4) };
}
