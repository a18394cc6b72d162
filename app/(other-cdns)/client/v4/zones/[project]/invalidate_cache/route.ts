import { cloudflareRoute } from "@/lib/control/http/other-cdns/cloudflare";

export const POST = cloudflareRoute("Mark content stale, as on Cloudflare", "invalidate");
