/** The guarantee, as a check of one response. It uses none of the edge's code. */
import { brotliDecompressSync, gunzipSync } from "node:zlib";
import { bodyOf, etagOf, FOREIGN_TAG, LABEL_HEADER, labelIn, PAGES, spanOf } from "./bodies";
import { allOwed, isLetIn, removedHosts } from "./sites";

const DECODERS = { gzip: gunzipSync, br: brotliDecompressSync };

function fits(label, wanted) {
  return Object.entries(wanted).every(([name, value]) =>
    value instanceof RegExp ? value.test(label[name]) : value === label[name],
  );
}

/**
 * A purge by URL goes by what the visitor asked for, wherever that was rewritten to. An image goes by its source too.
 * A body that was made with no tracking parameter, for a visitor who sent one, goes by its URL with any.
 */
function namesUrl({ selector, values }, { target, path, query, headers }, label) {
  const urls = [target, `${path}?${query}`].flatMap((one) => [
    one,
    `https://${headers.Host}${one}`,
  ]);
  const isKeyed = label.query !== undefined && label.query !== query;
  const keyed = (url) => (isKeyed ? url.replace(/&utm_.*/, "") : url);
  return values.some((value) =>
    urls.some((url) => (selector === "urls" ? keyed(url) === keyed(value) : url.startsWith(value))),
  );
}

function reaches(
  { projectId, environment, selector, values },
  request,
  label,
  { owners, foreignTags },
) {
  const isOwner = (owner) =>
    owner.project === projectId && (environment ?? owner.environment) === owner.environment;
  if (!owners.some(isOwner)) return false;
  if (selector === "urls" || selector === "prefixes")
    return namesUrl({ selector, values }, request, label);
  if (selector === "srcImages") return request.isImage && values.includes(label.path);
  const tags = ["*", ...PAGES[label.path].tags, ...foreignTags];
  return selector === "all" || values.some((tag) => tags.includes(tag));
}

/** A request is judged by the purges that had succeeded when it was sent. */
function findPurge({ request, sent, response }, label, debt) {
  const isStale = response.headers["x-vercel-cache"] === "STALE";
  return sent.purges.find(({ sequence, purge }) => {
    const isDeleted = purge.selector === "all" || (purge.deleteAtMs ?? Infinity) <= sent.nowMs;
    const isOlder = label.version < sequence;
    return isOlder && reaches(purge, request, label, debt) && (isDeleted || !isStale);
  });
}

function hasItsBytes({ request, response: { status, isWhole } }, label, body) {
  if (request.method === "HEAD" || status === 304) return true;
  const all = bodyOf(label);
  const whole = status === 206 ? all.subarray(...spanOf(request.headers.Range, all.length)) : all;
  return body.equals(isWhole ? whole : whole.subarray(0, body.length));
}

/** A file or an image is labelled in its body alone, so a part of one must be a part of what is owed. */
function labelOf({ response }, body, debts) {
  const named = response.headers[LABEL_HEADER];
  if (named) return JSON.parse(named);
  if (response.status !== 206) return labelIn(body);
  const isItsSource = ({ label }) => bodyOf(label).includes(body);
  return (debts.find(isItsSource) ?? { label: {} }).label;
}

/**
 * Says what is wrong with a visit, if anything. `settings` are all that were in force between its
 * request and its response. `mayFail` says that the visitor left, or that a fetch was made to fail.
 */
export function findFault(visit, settings, mayFail) {
  const { request, response } = visit;
  const { status, headers, isWhole } = response;
  const { project, domain } = request;
  const serving = settings.filter((one) => !removedHosts(project, one[project]).includes(domain));
  if (headers["x-vercel-error"] === "DEPLOYMENT_NOT_FOUND")
    return serving.length < settings.length ? undefined : "The host name was in use.";
  if (status !== undefined && serving.length === 0) return "The host name had been removed.";
  const letIn = serving.filter((one) => isLetIn(request, one[project]));
  if (headers["x-vercel-error"] === "DEPLOYMENT_PROTECTED")
    return letIn.length < serving.length ? undefined : "The visitor should have been let in.";
  if (status !== undefined && letIn.length === 0) return "The visitor had no pass.";
  const isPrivate = /^(private|no-store)/.test(headers["cache-control"]);
  if (status !== undefined && serving.every((one) => one[project].lock) && !isPrivate)
    return "A shared cache could keep it.";
  if ((!isWhole || status > 304) && !mayFail) return "The request failed, with no cause.";
  const isEdgesError = status === 502 && headers["x-vercel-error"];
  if (isEdgesError && isWhole && request.method !== "HEAD" && `${response.body}` !== project)
    return "The error page is not that of the project.";
  if (status === undefined || isEdgesError) return undefined;

  if (status === 206 && !request.headers.Range) return "No range was asked for.";
  const decode = request.method !== "HEAD" && DECODERS[headers["content-encoding"]];
  if (decode && !request.headers["Accept-Encoding"]?.includes(headers["content-encoding"]))
    return "The encoding is one that was not asked for.";
  const body = decode ? (isWhole ? decode(response.body) : Buffer.alloc(0)) : response.body;
  const debts = serving.flatMap((one) => allOwed(request, one));
  if (status === 304) {
    const etag = headers.etag?.replace(/^W\//, "");
    const isOwed = debts.some(({ label }) => etagOf(label) === etag);
    if (!isOwed || etag !== request.headers["If-None-Match"]) return "The 304 is for another page.";
  }

  const label = labelOf(visit, body, debts);
  const owesBody = isWhole && request.method !== "HEAD" && status !== 304;
  if (!label) return owesBody ? "The body has no label." : undefined;
  const debt = debts.find((one) => fits(label, one.label));
  if (!debt) return `It was made for another request: ${JSON.stringify(label)}`;
  if (!request.isImage && label.visitor && label.visitor !== request.headers["x-visitor"])
    return `It was made for another visitor: ${JSON.stringify(label)}`;
  if (!request.isImage && label.visitor && status === 200 && label.query !== request.query)
    return `It was made for this visitor without their query: ${JSON.stringify(label)}`;
  if (label.path === "/strict" && headers["cache-status"].includes("stale-if-error"))
    return "The response forbids serving it stale.";
  if (!hasItsBytes(visit, label, body))
    return `Its bytes are not those of ${JSON.stringify(label)}`;
  const foreignTags = debts.every((one) => one.readsForeignTags) ? [FOREIGN_TAG] : [];
  const purge = findPurge(visit, label, { owners: debt.owners, foreignTags });
  return purge && `Version ${label.version} was purged by ${JSON.stringify(purge)}`;
}
