import { encodeHeader } from "../http/headers";
import { decodeLeniently, encodeComponent, encodeUnsafe, PARENT_SEGMENT } from "../http/url-text";

/** Text from the request. What came from the path is still percent-encoded. */
export interface Capture {
  text: string;
  fromPath: boolean;
}

/** What a template's references stand for. Captures go by number or by name. */
export interface Bindings {
  captures: ReadonlyMap<string, Capture>;
  variables: ReadonlyMap<string, string>;
}

type Part = string | { capture: string } | { variable: string; written: string };

/** Parsed once and filled in in one pass, so that text from a request can never name a variable. */
export type Template = Part[];

export interface Vocabulary {
  /** The names and numbers of the captures, longest first. */
  captures: string[];
  variables: string[];
  /** Whether `:name` is a reference too. */
  colons: boolean;
}

function referenceAt(
  text: string,
  { captures, variables, colons }: Vocabulary,
): [Part, length: number] | undefined {
  const rest = text.slice(1);
  if (text.startsWith("$")) {
    const [written = "", braced, bare] = /^\$(?:\{(\w+)\}|(\w+))/.exec(text) ?? [];
    const variable = braced ?? bare ?? "";
    if (variables.includes(variable)) return [{ variable, written }, written.length];
    if (braced && captures.includes(braced)) return [{ capture: braced }, written.length];
  } else if (!colons || /^\d/.test(rest)) return undefined;

  const capture = captures.find(
    (name) => rest.startsWith(name) && (/^\d/.test(name) || !/\w/.test(rest.charAt(name.length))),
  );
  if (capture === undefined) return undefined;
  const hasModifier = text.startsWith(":") && /^([*+]|\?$)/.test(rest.slice(capture.length));
  return [{ capture }, 1 + capture.length + Number(hasModifier)];
}

export function parseTemplate(text: string, vocabulary: Vocabulary): Template {
  const parts: Template = [];
  let literalFrom = 0;
  for (const { index } of text.matchAll(/[$:]/g)) {
    const reference = index >= literalFrom ? referenceAt(text.slice(index), vocabulary) : undefined;
    if (!reference) continue;
    parts.push(text.slice(literalFrom, index), reference[0]);
    literalFrom = index + reference[1];
  }
  return [...parts, text.slice(literalFrom)].filter((part) => part !== "");
}

const NOTHING: Capture = { text: "", fromPath: false };

function expand(
  template: Template,
  { captures, variables }: Bindings,
  write: (capture: Capture, before: string, after?: Part) => string,
): string {
  let output = "";
  for (const [index, part] of template.entries()) {
    if (typeof part === "string") output += part;
    else if ("variable" in part) output += variables.get(part.variable) ?? part.written;
    else output += write(captures.get(part.capture) ?? NOTHING, output, template[index + 1]);
  }
  return output;
}

/** As plain text, for a query parameter's value. */
export function expandText(template: Template, bindings: Bindings): string {
  return expand(template, bindings, ({ text, fromPath }) =>
    fromPath ? decodeLeniently(text) : text,
  );
}

/** As the bytes of a header's value, in which nothing can start a new line. */
export function expandHeader(template: Template, bindings: Bindings): string {
  const text = expand(template, bindings, ({ text: captured }) => captured).replace(
    /[^\t\P{Cc}]/gu,
    encodeComponent,
  );
  return encodeHeader(text);
}

/** A capture would take a request somewhere that its route does not intend. */
export class UnsafeCapture extends Error {}

function writeInUrl({ text, fromPath }: Capture, before: string, after?: Part): string {
  const encoded = fromPath ? text : encodeComponent(text);
  if (before.includes("?") && !before.includes("#"))
    return encoded.replace(/[&+=#]/g, encodeComponent);
  const inPath = encoded.replace(/[\\?#]/g, encodeComponent);
  const leads = inPath === "" || inPath.startsWith("/") ? inPath : `/${inPath}`;
  if (before === "") return leads;
  if (!/^(https?:)?\/\/[^/?#]*$/i.test(before)) return inPath;

  // In `https://example.com$1` the capture is a path, even if it reads ".other.test".
  const isLabel = /[/.-]$/.test(before) || (typeof after === "string" && /^[.-]/.test(after));
  if (!isLabel) return leads;
  if (!/^[a-z0-9.-]+$/i.test(text)) throw new UnsafeCapture();
  return text;
}

/** As a URL or a path. Each capture is escaped for the part in which it lands. */
export function expandUrl(template: Template, bindings: Bindings): string {
  const [first] = template;
  const meantAsPath =
    typeof first === "string" ? !first.startsWith("//") : first !== undefined && "capture" in first;
  let captured = false;
  const url = expand(template, bindings, (capture, before, after) => {
    captured = true;
    return writeInUrl(capture, meantAsPath ? before.replace(/^\/+/, "/") : before, after);
  });
  if (captured && PARENT_SEGMENT.test(url)) throw new UnsafeCapture();
  // A second slash at the start would turn a path into a URL on another host.
  return encodeUnsafe(meantAsPath ? url.replace(/^\/{2,}/, "/") : url);
}
