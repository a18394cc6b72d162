import { describable } from "@/lib/control/http/describe-route";
import { returnFromProvider } from "@/lib/control/http/sso-cookies";

export const GET = describable(returnFromProvider).describe(
  "Finish signing in through the OpenID Connect provider",
  undefined,
  { caller: "anyone" },
);
