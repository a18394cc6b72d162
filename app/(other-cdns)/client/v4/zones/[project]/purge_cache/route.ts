import { cloudflareRoute } from "@/lib/control/http/other-cdns/cloudflare";

export const POST = cloudflareRoute("Delete content, as on Cloudflare", "delete");
