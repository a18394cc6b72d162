import type { ReactNode } from "react";
import { CopyButton } from "./code";

/** Headers or a body, with a button to copy `text`. `children` may show it with more style. */
export function Listing({
  title,
  note,
  text,
  children,
}: {
  title: string;
  note?: string;
  text: string;
  children?: ReactNode;
}) {
  return (
    <section aria-label={title} className="rounded-md border">
      <div className="flex h-9 items-center gap-2 border-b pr-1.5 pl-3">
        <h3 className="font-medium text-[13px]">{title}</h3>
        <span className="mr-auto text-muted text-xs">{note}</span>
        <CopyButton text={text} label={`the ${title.toLowerCase()}`} />
      </div>
      <pre className="wrap-anywhere whitespace-pre-wrap rounded-b-md bg-canvas p-3 text-xs leading-5">
        {children ?? text}
      </pre>
    </section>
  );
}

/** Headers, one to a line. */
export function HeaderListing({ title, headers }: { title: string; headers: [string, string][] }) {
  const lines = headers.map(([name, value]) => ({ name, value, text: `${name}: ${value}` }));
  return (
    <Listing title={title} text={lines.map(({ text }) => text).join("\n")}>
      {lines.map(({ name, value, text }) => (
        <span key={text} className="block">
          <span className="text-muted">{name}:</span> {value}
        </span>
      ))}
    </Listing>
  );
}

/** A body, indented if it is JSON. */
export function BodyListing({ title, text }: { title: string; text: string }) {
  let shown = text;
  try {
    shown = JSON.stringify(JSON.parse(text), null, 2);
  } catch {
    // It is shown as it came.
  }
  return (
    <Listing title={title} text={shown}>
      {shown || <span className="text-muted">Empty.</span>}
    </Listing>
  );
}
