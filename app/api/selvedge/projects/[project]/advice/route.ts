import { readAdvice, readAdviceInput } from "@/lib/control/cdn/traffic/advice/read-advice";
import { apiRoute } from "@/lib/control/http/api-route";

export const GET = apiRoute(readAdvice).describe(
  "Get advice from a project's traffic",
  readAdviceInput,
);
