import { z } from "zod";
import { ADDRESS_REFUSED, allowedAddresses } from "@/lib/net/dialler";
import { errorCode, errorMessage, fieldError } from "@/lib/protocol/errors";
import type { DialPolicy } from "@/lib/protocol/http/addresses";
import { parseOriginUrl } from "@/lib/protocol/http/url-text";

export const originUrlInput = z
  .string({ error: "Enter the origin's URL." })
  .transform((text, check) => {
    const parsed = parseOriginUrl(text);
    if ("url" in parsed) return parsed.url;
    check.addIssue(parsed.problem);
    return z.NEVER;
  });

/** Refuses now what the dialler would refuse later. A name that does not resolve yet may do so by then. */
export async function requireDiallable(
  url: string,
  policy: DialPolicy,
  field = "originUrl",
): Promise<void> {
  try {
    await allowedAddresses(new URL(url).hostname, policy);
  } catch (error) {
    if (errorCode(error) === ADDRESS_REFUSED)
      throw fieldError("bad_request", field, `${errorMessage(error)}.`);
  }
}
