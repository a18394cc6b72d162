"use client";

import { useSearchParams } from "next/navigation";

/** State that lives in a query parameter, so that a link or a reload brings it back. A change removes `dependents`. */
export function useUrlState(
  name: string,
  dependents: string[] = [],
): [string | null, (value: string | null) => void] {
  const value = useSearchParams().get(name);
  function setValue(next: string | null) {
    const url = new URL(window.location.href);
    for (const dependent of dependents) url.searchParams.delete(dependent);
    if (next === null) url.searchParams.delete(name);
    else url.searchParams.set(name, next);
    window.history.replaceState(null, "", url);
  }
  return [value, setValue];
}
