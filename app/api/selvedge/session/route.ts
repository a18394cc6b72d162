import { signIn, signInInput } from "@/lib/control/accounts/auth/sessions";
import { publicRoute } from "@/lib/control/http/api-route";

/** A route, since a server action cannot answer 429. */
export const POST = publicRoute(async (visitor, input, { headers }) => {
  await signIn(visitor, headers, input);
  return {};
}).describe("Sign in to the dashboard", signInInput, { caller: "anyone" });
