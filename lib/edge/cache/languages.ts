/** Finds a copy in a visitor's first language, although it was fetched for another `Accept-Language` (RFC 9111 §4.1). */
import { LRUCache } from "lru-cache";
import { type HeaderMap, headerValue, headerWeights } from "@/lib/protocol/http/headers";
import type { SharedHead } from "../model/entry";
import { variantKey } from "./cache-key";

const FIELD = "accept-language";
const MEMORY_BYTES = 1024 * 1024;

/** The languages that a request likes best. */
function firstLanguages(request: HeaderMap): string[] {
  const weights = [...headerWeights(request, FIELD)];
  const best = Math.max(...weights.map(([, weight]) => weight));
  return weights.flatMap(([language, weight]) => (weight === best && best > 0 ? language : []));
}

const languageOf = ({ originHeaders }: SharedHead) =>
  headerValue(originHeaders, "content-language")?.trim().toLowerCase();

/** For each page and language, an `Accept-Language` that the origin has answered in that language. */
export class Languages {
  private readonly fields = new LRUCache<string, string>({
    maxSize: MEMORY_BYTES,
    sizeCalculation: (field, key) => field.length + key.length + 200,
  });

  /** A language that was not a first choice says little: the origin may put one label on every page. */
  note(head: SharedHead, request: HeaderMap): void {
    const language = head.terms.vary.includes(FIELD) && languageOf(head);
    if (!language || language === "*" || !firstLanguages(request).includes(language)) return;
    const key = variantKey(head.baseKey, [FIELD], { [FIELD]: language });
    this.fields.set(key, headerValue(request, FIELD) ?? "");
  }

  /** `find` is given the request's fields with the other `Accept-Language`. Of several first choices, the origin must pick. */
  find<Head extends SharedHead>(
    baseKey: string,
    request: HeaderMap,
    find: (fields: HeaderMap) => Head | undefined,
  ): Head | undefined {
    const [language, ...others] = this.fields.size > 0 ? firstLanguages(request) : [];
    if (!language || others.length > 0) return undefined;
    const field = this.fields.get(variantKey(baseKey, [FIELD], { [FIELD]: language }));
    const head = field === undefined ? undefined : find({ ...request, [FIELD]: field });
    return head && languageOf(head) === language ? head : undefined;
  }
}
