/** How an edge tells a control plane whose request it hands on. It is signed, since a project's rewrite comes from the same address. */
import { isFromNode, nodeAuthorization } from "./credentials";

const subjectOf = (address: string) => `client ${address}`;

export function signClient(sealingKey: string, address: string): string {
  return `${address} ${nodeAuthorization(sealingKey, subjectOf(address))}`;
}

/** The client's address, if an edge signed it. */
export function verifyClient(sealingKey: string, signed: string): string | undefined {
  const [address = ""] = signed.split(" ", 1);
  const signature = signed.slice(address.length + 1);
  return isFromNode(sealingKey, subjectOf(address), signature) ? address : undefined;
}
