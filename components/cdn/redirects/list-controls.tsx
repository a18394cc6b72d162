"use client";

import { ArrowDown, ArrowUp, ChevronLeft, ChevronRight } from "lucide-react";
import { usePathname, useRouter, useSearchParams } from "next/navigation";
import { type ComponentProps, type ReactNode, useEffect, useRef } from "react";
import { Button } from "@/components/ui/button";
import { buttonStyles } from "@/components/ui/button-styles";
import { CardFooter } from "@/components/ui/card";
import { TextField } from "@/components/ui/field";
import { Link } from "@/components/ui/link";
import { Th } from "@/components/ui/table";
import type { SortField } from "@/lib/protocol/redirects/views";

/** Makes this page's URL with some parameters changed. Any change but the page's starts again at page 1. */
function useListUrl(): (changes: Record<string, string | number | undefined>) => string {
  const pathname = usePathname();
  const current = useSearchParams();
  return (changes) => {
    const query = new URLSearchParams(current);
    for (const [name, value] of Object.entries({ page: undefined, ...changes })) {
      if (value) query.set(name, `${value}`);
      else query.delete(name);
    }
    return query.size > 0 ? `${pathname}?${query}` : pathname;
  };
}

const TYPING_PAUSE_MS = 250;

export function SearchBox() {
  const router = useRouter();
  const listUrl = useListUrl();
  const search = useSearchParams().get("q") ?? "";
  const input = useRef<HTMLInputElement>(null);
  const timer = useRef<ReturnType<typeof setTimeout>>(undefined);
  useEffect(() => () => clearTimeout(timer.current), []);
  useEffect(() => {
    // The URL lags behind typing, so it sets the box only when typing has paused.
    if (input.current && document.activeElement !== input.current) input.current.value = search;
  }, [search]);

  return (
    <TextField
      ref={input}
      type="search"
      label="Search redirects"
      hideLabel
      placeholder="Search redirects"
      className="max-w-sm flex-1"
      defaultValue={search}
      onChange={({ target: { value } }) => {
        clearTimeout(timer.current);
        timer.current = setTimeout(
          () => router.replace(listUrl({ q: value }), { scroll: false }),
          TYPING_PAUSE_MS,
        );
      }}
    />
  );
}

export function SortHeader({
  field,
  children,
  ...cell
}: ComponentProps<typeof Th> & { field: SortField }) {
  const listUrl = useListUrl();
  const query = useSearchParams();
  const isSorted = (query.get("sort") ?? "source") === field;
  const descending = query.get("order") === "desc";
  const Arrow = descending ? ArrowDown : ArrowUp;
  return (
    <Th aria-sort={isSorted ? (descending ? "descending" : "ascending") : undefined} {...cell}>
      <Link
        href={listUrl({ sort: field, order: isSorted && !descending ? "desc" : undefined })}
        scroll={false}
        className="inline-flex items-center gap-1 rounded-sm hover:text-ink"
      >
        {children}
        {isSorted && <Arrow className="size-3" />}
      </Link>
    </Th>
  );
}

function PageLink({
  page,
  label,
  children,
}: {
  page?: number;
  label: string;
  children: ReactNode;
}) {
  const listUrl = useListUrl();
  if (!page) {
    return (
      <Button size="icon" aria-label={label} aria-disabled>
        {children}
      </Button>
    );
  }
  return (
    <Link href={listUrl({ page })} aria-label={label} className={buttonStyles({ size: "icon" })}>
      {children}
    </Link>
  );
}

export function Pager({ page, perPage, total }: { page: number; perPage: number; total: number }) {
  if (total <= perPage) return null;
  const [first, last, all] = [(page - 1) * perPage + 1, Math.min(page * perPage, total), total].map(
    (count) => count.toLocaleString("en"),
  );
  return (
    <CardFooter hint={<span className="tabular-nums">{`${first}–${last} of ${all}`}</span>}>
      <nav aria-label="Pages" className="flex gap-2">
        <PageLink page={page - 1} label="Previous page">
          <ChevronLeft />
        </PageLink>
        <PageLink page={page * perPage < total ? page + 1 : undefined} label="Next page">
          <ChevronRight />
        </PageLink>
      </nav>
    </CardFooter>
  );
}
