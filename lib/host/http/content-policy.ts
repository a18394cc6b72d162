import { randomBytes } from "node:crypto";
import type { IncomingMessage, ServerResponse } from "node:http";
import { NONCE_HEADER } from "@/lib/protocol/api/headers";

const HEADER = "content-security-policy";

const RESTRICTIONS = [
  "default-src 'none'",
  // React renders `style` attributes, and the toasts bring a style sheet that takes no nonce.
  "style-src 'self' 'unsafe-inline'",
  // The thumbnails of stored images are data URLs.
  "img-src 'self' data:",
  "font-src 'self'",
  "connect-src 'self'",
  "form-action 'self'",
  "frame-ancestors 'none'",
  "base-uri 'none'",
].join("; ");

/**
 * Lets a response run only the scripts that carry its nonce, and those that they load. Next.js finds
 * the nonce in the request's copy of the policy, so whatever a visitor sent there is overwritten.
 */
export function setContentPolicy(
  { headers }: IncomingMessage,
  response: ServerResponse,
  isDevelopment: boolean,
): void {
  const nonce = randomBytes(18).toString("base64");
  // Webpack's development build wraps each module in `eval`.
  const scripts = `'nonce-${nonce}' 'strict-dynamic'${isDevelopment ? " 'unsafe-eval'" : ""}`;
  const policy = `script-src ${scripts}; ${RESTRICTIONS}`;
  headers[NONCE_HEADER] = nonce;
  headers[HEADER] = policy;
  response.setHeader(HEADER, policy);
}
