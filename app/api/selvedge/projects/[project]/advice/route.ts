import { apiRoute } from "@/lib/http/api-route";
import { readAdvice, readAdviceInput } from "@/lib/traffic/advice/read-advice";

export const GET = apiRoute(readAdvice).describe(
  "Get advice from a project's traffic",
  readAdviceInput,
);
