import { LIMITS } from "@/lib/protocol/limits";
import { hasMoreValues } from "@/lib/protocol/text/json-size";

export const MASK = "••••••••";
const MAX_CHARACTERS = 16_384;
const MAX_DEPTH = 32;

/** Members that are secret wherever they are, however a provider spells them. */
const SECRET_KEY = /(secret|token|password|authorization)$/i;
/** Selvedge's own secrets and JWTs, which an error message may echo. */
const SECRET_TEXT = /slv_\w{20,}|eyJ[\w-]{8,512}\.[\w-]+\.[\w-]*/g;
/** The members of a secret that may be shown. */
const PUBLIC_IN_SECRETS = new Set(["name", "prefix", "partial"]);

function maskValue(value: unknown, secret: boolean, depth: number): unknown {
  if (typeof value !== "object" || value === null) return secret && value !== null ? MASK : value;
  if (depth > MAX_DEPTH) return "…";
  if (Array.isArray(value)) return value.map((item) => maskValue(item, secret, depth + 1));
  return Object.fromEntries(
    Object.entries(value).map(([key, member]) => {
      const hidden = secret
        ? !PUBLIC_IN_SECRETS.has(key)
        : key === "secrets" || SECRET_KEY.test(key);
      return [key, maskValue(member, hidden, depth + 1)];
    }),
  );
}

/** Text that is safe to store and to show. */
export function maskText(text: string): string {
  // Twice what is kept, so that a secret which the cut would halve is still recognised.
  const start = text.slice(0, 2 * MAX_CHARACTERS);
  const masked = start.replace(SECRET_TEXT, MASK).replaceAll("\0", "\uFFFD");
  const isCut = masked.length > MAX_CHARACTERS || start.length < text.length;
  const cut = isCut ? `${masked.slice(0, MAX_CHARACTERS)}…` : masked;
  return cut.toWellFormed();
}

/** Masks text that is not JSON, by dropping all that follows the first mention of a secret. */
function maskUnparsed(text: string): string {
  const mention = /(secrets?|token|password)["']?\s*[:=]/i.exec(text);
  return maskText(mention ? text.slice(0, mention.index + mention[0].length) + MASK : text);
}

export function maskBody(text: string): string {
  if (hasMoreValues(text, LIMITS.apiValues)) return maskUnparsed(text);
  try {
    return maskText(JSON.stringify(maskValue(JSON.parse(text), false, 0)));
  } catch {
    return maskUnparsed(text);
  }
}

export function maskHeaders(headers: Record<string, string>): Record<string, string> {
  return Object.fromEntries(
    Object.entries(headers).map(([name, value]) => [
      name,
      name === "authorization"
        ? `${/^(Bearer|Basic) /i.exec(value)?.[0] ?? ""}${MASK}`
        : maskText(value),
    ]),
  );
}
