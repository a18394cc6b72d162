"use client";

import { usePathname, useSearchParams } from "next/navigation";

/** Makes this page's URL with some parameters changed. Any change but the page's starts again at page 1. */
export function useListUrl(): (changes: Record<string, string | number | undefined>) => string {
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
