import { describable } from "@/lib/http/describe-route";
import { returnFromProvider } from "@/lib/http/sso-cookies";

export const GET = describable(returnFromProvider).describe(
  "Finish signing in through the OpenID Connect provider",
  undefined,
  { caller: "anyone" },
);
