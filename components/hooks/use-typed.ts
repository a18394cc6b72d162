"use client";

import { type FormEvent, useRef, useState } from "react";

/** A field that is quick to fill in again, such as a search, opts out by this or by lying in a `search`. */
const DISPOSABLE = "[data-disposable], search, [type=search], [role=combobox]";
const NOT_TYPED = "select, [type=checkbox], [type=radio], [type=range]";

function fieldOf({ target, currentTarget }: FormEvent) {
  // React brings events from a nested dialog here too.
  const isField =
    (target instanceof HTMLInputElement || target instanceof HTMLTextAreaElement) &&
    currentTarget.contains(target);
  return isField && !target.matches(NOT_TYPED) && !target.closest(DISPOSABLE) ? target : undefined;
}

/** Whether text has been typed, or a file chosen, below the element that gets `watch`. It remembers fields that have gone. */
export function useTyped() {
  const first = useRef(new Map<Element, string>());
  const differing = useRef(new Set<Element>());
  const [isTyped, setTyped] = useState(false);
  const watch = {
    onFocusCapture(event: FormEvent) {
      const field = fieldOf(event);
      if (field && !first.current.has(field)) first.current.set(field, field.value);
    },
    onChange(event: FormEvent) {
      const field = fieldOf(event);
      if (!field) return;
      if (field.value === first.current.get(field)) differing.current.delete(field);
      else differing.current.add(field);
      setTyped(differing.current.size > 0);
    },
  };
  return { isTyped, watch };
}
