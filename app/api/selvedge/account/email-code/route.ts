import { mailEmailCode } from "@/lib/control/accounts/auth/verify-email";
import { apiRoute } from "@/lib/control/http/api-route";

export const POST = apiRoute(async (ctx) => {
  await mailEmailCode(ctx);
  return {};
}).describe("Mail yourself a code that verifies your address");
