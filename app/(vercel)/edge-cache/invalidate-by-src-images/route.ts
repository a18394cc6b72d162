import { purgeRoute } from "@/lib/http/purge-route";

export const POST = purgeRoute({ mode: "invalidate", selector: "srcImages" });
