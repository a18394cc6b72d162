/** A project's protection: as Vercel's clients send it, and as the database and the change log hold it. */
import { z } from "zod";
import { isAddressRange } from "../http/addresses";
import { LIMITS } from "../limits";
import { ADDRESS_DEPLOYMENT_TYPES, DEPLOYMENT_TYPES, PROTECTION_MODES } from "./names";

const oneOf = <const Names extends readonly string[]>(names: Names) =>
  z.enum(names, `Use one of ${names.join(", ")}.`);

const deploymentType = oneOf(DEPLOYMENT_TYPES);
export const noteInput = z.string().trim().max(100, "Use at most 100 characters.");

const addressInput = z.strictObject({
  value: z
    .string()
    .trim()
    .refine((text) => isAddressRange(text) && !text.includes("%"), {
      error: ({ input }) =>
        `"${String(input).slice(0, 50)}" is not an address or a range, such as 203.0.113.7 or 203.0.113.0/24.`,
    }),
  note: noteInput.optional(),
});

const trustedIpsSchema = z.strictObject({
  deploymentType: oneOf(ADDRESS_DEPLOYMENT_TYPES),
  addresses: z
    .array(addressInput)
    .min(1, "Give at least one address.")
    .max(LIMITS.trustedAddresses, `Give at most ${LIMITS.trustedAddresses} addresses.`),
  protectionMode: oneOf(PROTECTION_MODES).describe(
    "exclusive: the address is enough. additional: it is needed as well as any other method",
  ),
});

/** Null turns a method off. The objects are strict, since a member that was dropped might have protected something. */
export const protectionInput = z.object({
  ssoProtection: z.strictObject({ deploymentType: deploymentType.default("preview") }).nullish(),
  passwordProtection: z
    .strictObject({
      deploymentType,
      password: z
        .string()
        .min(1, "Enter a password.")
        .max(
          LIMITS.sitePasswordCharacters,
          `Use at most ${LIMITS.sitePasswordCharacters} characters.`,
        )
        .nullish()
        .describe("Left out, the password stays as it is"),
    })
    .nullish(),
  trustedIps: trustedIpsSchema.nullish(),
});
export type ProtectionInput = z.infer<typeof protectionInput>;

/** A `version` is random, and goes into the signature of the method's passes. A new one withdraws them all. */
export const storedProtectionSchema = z.object({
  sso: z.object({ deploymentType, version: z.string() }).optional(),
  password: z.object({ deploymentType, version: z.string(), sealedHash: z.string() }).optional(),
  trustedIps: trustedIpsSchema.optional(),
  bypass: z
    .array(
      z.object({
        sealedSecret: z.string(),
        createdAt: z.number(),
        createdBy: z.string(),
        isEnvVar: z.boolean(),
        note: z.string().optional(),
      }),
    )
    .optional(),
});
export type StoredProtection = z.infer<typeof storedProtectionSchema>;
