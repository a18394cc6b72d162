import { purgeRoute } from "@/lib/http/purge-route";

export const POST = purgeRoute("Delete content by tag", { mode: "delete", selector: "tags" });
