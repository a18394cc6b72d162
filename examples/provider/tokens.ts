import { decodeJwt, errors, jwtVerify } from "jose";
import type { Bobbin, Claims } from "./bobbin";
import { Refusal } from "./http";

/** Checks the signature, issuer, audience and expiry of one of the platform's tokens. */
export async function verifyToken(bobbin: Bobbin, token: string): Promise<Claims> {
  const { faults, keys, platformUrl } = bobbin;
  const { clientId } = await bobbin.credentials();
  try {
    const { payload } = await jwtVerify<Claims>(token, keys, {
      algorithms: ["RS256"],
      issuer: faults.has("accepts-any-issuer") ? undefined : platformUrl,
      audience: faults.has("accepts-any-audience") ? undefined : clientId,
      clockTolerance: faults.has("accepts-expired-tokens") ? "100 years" : 0,
    });
    return payload;
  } catch (error) {
    const forged =
      error instanceof errors.JWSSignatureVerificationFailed ||
      error instanceof errors.JWKSNoMatchingKey;
    if (forged && faults.has("accepts-any-signature")) return decodeJwt<Claims>(token);
    if (!(error instanceof errors.JOSEError)) throw error;
    throw new Refusal(403, "forbidden", `The token is not valid: ${error.message}.`);
  }
}
