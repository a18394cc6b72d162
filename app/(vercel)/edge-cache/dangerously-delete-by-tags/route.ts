import { purgeRoute } from "@/lib/control/http/purge-route";

export const POST = purgeRoute("Delete content by tag", { mode: "delete", selector: "tags" });
