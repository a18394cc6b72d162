import type { Description } from "@/components/hooks/use-edit";
import { Badge } from "@/components/ui/badge";
import { CHANGE_NAMES } from "@/components/ui/staging";
import type { Redirect } from "@/lib/protocol/redirects/redirect";
import type { ListedRedirect } from "@/lib/protocol/redirects/views";

export const STATUS_NAMES: Record<number, string> = {
  301: "Moved Permanently",
  302: "Found",
  303: "See Other",
  307: "Temporary Redirect",
  308: "Permanent Redirect",
};

/** A source can have two rows, one of them case-sensitive. */
export function rowId({ source, caseSensitive }: Redirect): string {
  return `${caseSensitive ? "exact" : "any"}:${source}`;
}

export function Address({ text }: { text: string }) {
  return (
    <code title={text} className="wrap-anywhere line-clamp-2 text-[13px]">
      {text}
    </code>
  );
}

function optionNames({ caseSensitive, preserveQueryParams }: Redirect): string[] {
  return [caseSensitive ? "Case-sensitive" : "", preserveQueryParams ? "Keeps query" : ""].filter(
    Boolean,
  );
}

/** A whole redirect, for a conflict. */
export function describeRedirect(redirect: ListedRedirect): Description {
  const { source, destination, statusCode, action } = redirect;
  return {
    ...(action && { "Staged change": CHANGE_NAMES[action] }),
    Source: source,
    Destination: destination,
    Status: `${statusCode} ${STATUS_NAMES[statusCode]}`,
    Options: optionNames(redirect).join(", "),
  };
}

export function Options({ redirect }: { redirect: Redirect }) {
  return optionNames(redirect).map((name) => <Badge key={name}>{name}</Badge>);
}

/** What a changed row was before. */
export function Previous({ redirect: { previous, source } }: { redirect: ListedRedirect }) {
  if (!previous) return null;
  const from = previous.source === source ? "" : `${previous.source} → `;
  return (
    <p className="wrap-anywhere line-clamp-2 text-muted text-xs">
      Was <code>{from + previous.destination}</code> (
      {[previous.statusCode, ...optionNames(previous)].join(", ")})
    </p>
  );
}
