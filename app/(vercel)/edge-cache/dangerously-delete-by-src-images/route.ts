import { purgeRoute } from "@/lib/http/purge-route";

export const POST = purgeRoute({ mode: "delete", selector: "srcImages" });
