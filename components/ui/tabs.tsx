import { Badge } from "./badge";
import { Link } from "./link";

interface Tab {
  label: string;
  href: string;
  current: boolean;
  count?: number;
}

/** The views of one page. Each is a link, so the open one lives in the URL. */
export function Tabs({ label, tabs }: { label: string; tabs: Tab[] }) {
  return (
    <nav
      aria-label={label}
      className="-mt-1 flex gap-1 overflow-x-auto shadow-[inset_0_-1px_var(--color-line)]"
    >
      {tabs.map(({ label: name, href, current, count }) => (
        <Link
          key={name}
          href={href}
          aria-current={current ? "page" : undefined}
          className="flex h-10 items-center gap-2 whitespace-nowrap border-transparent border-b-2 px-2 sm:px-3 text-muted -outline-offset-2 transition-colors hover:text-ink aria-[current]:border-ink aria-[current]:font-medium aria-[current]:text-ink"
        >
          {name}
          {count ? <Badge tone="warn">{count.toLocaleString("en")}</Badge> : null}
        </Link>
      ))}
    </nav>
  );
}
