"use client";

import { useSearchParams } from "next/navigation";
import { use } from "react";
import { RedrawContext } from "./use-redraw";

/**
 * Changes the address's query with no request. It waits for a redraw that is under way, since Next.js
 * would undo the change or load the whole page again.
 */
export function useEditQuery(): (edit: (query: URLSearchParams) => void) => void {
  const afterRedraw = use(RedrawContext)?.afterRedraw ?? ((work) => work());
  return (edit) => {
    const { pathname } = window.location;
    afterRedraw(() => {
      const url = new URL(window.location.href);
      if (url.pathname !== pathname) return;
      edit(url.searchParams);
      window.history.replaceState(null, "", url);
    });
  };
}

/** State that lives in a query parameter, so that a link or a reload brings it back. A change removes `dependents`. */
export function useUrlState(
  name: string,
  dependents: string[] = [],
): [string | null, (value: string | null) => void] {
  const editQuery = useEditQuery();
  const setValue = (next: string | null) =>
    editQuery((query) => {
      for (const dependent of dependents) query.delete(dependent);
      if (next === null) query.delete(name);
      else query.set(name, next);
    });
  return [useSearchParams().get(name), setValue];
}
