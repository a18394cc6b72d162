/** What only a program's author should see. Code, and what a person has typed, may hold any of it. */
const RAW = {
  "a quoted field": /`[^`\s]+`/,
  "a name in camel case": /\b[a-z]{2,}(?:[A-Z][a-z]+)+\b(?!\()/,
  "a code": /\b(?:[a-z]+(?:_[a-z]+)+|[A-Z]{2,}(?:_[A-Z]{2,}){2,})\b(?![=./])/,
  // A webhook's type, which starts with `marketplace.` or `integration-`, is a name that its provider knows.
  "an action's code":
    /(?<!marketplace\.|integration-)\b(?:team|project|member|variable|domain|deployment|rules|redirects|token|account|resource|installation|integration|invoice)\.[a-z-]+\b/,
  "a parser's message":
    /Invalid (?:input|option|string|regular)|Unexpected \w+|Too (?:big|small):|expected \w+, received|JSON at position/,
  "a time for machines": /\d{4}-\d\d-\d\dT\d\d:\d\d/,
  "an unrounded figure": /\d\.\d{6,}/,
  "a missing value": /\b(?:undefined|NaN|null)\b|\[object /,
};

/** The page's words outside code. It runs in the browser. */
function readWords(): string[] {
  const isProse = (element) => !element.closest("code, pre, script, style, textarea, .font-mono");
  const words = [];
  const texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  while (texts.nextNode())
    if (isProse(texts.currentNode.parentElement)) words.push(texts.currentNode.textContent);
  return words;
}

export function findRawWords(texts: string[]): string[] {
  // The records that the tests make have markup in their names.
  const own = texts.filter((text) => !text.includes("id=injected"));
  return own.flatMap((text) =>
    Object.entries(RAW).flatMap(([kind, pattern]) =>
      pattern.test(text) ? `${kind}: ${text}` : [],
    ),
  );
}

export async function rawWordsOn(page): Promise<string[]> {
  return findRawWords(await page.evaluate(readWords));
}
