"use client";

import type { ComponentProps } from "react";

interface FormProps extends Omit<ComponentProps<"form">, "onSubmit"> {
  onSubmit(values: Record<string, string>): void;
}

/** Keeps what was typed when a submission fails. The operation validates, so the browser does not. */
export function Form({ onSubmit, ...props }: FormProps) {
  return (
    <form
      // Before the page's scripts have loaded, a GET would put a password in the URL.
      method="post"
      noValidate
      onSubmit={(event) => {
        event.preventDefault();
        event.stopPropagation();
        const entries = [...new FormData(event.currentTarget)];
        onSubmit(Object.fromEntries(entries.map(([name, value]) => [name, String(value)])));
      }}
      {...props}
    />
  );
}
