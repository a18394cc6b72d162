import Link from "next/link";
import type { ReactNode } from "react";

export const metadata = { title: "Notes on weaving" };

export default function Layout({ children }: { children: ReactNode }) {
  return (
    <html lang="en">
      <body style={{ font: "18px/1.6 system-ui", maxWidth: "36rem", margin: "3rem auto" }}>
        <nav>
          <Link href="/">All posts</Link> · <Link href="/search?q=thread">Search</Link>
        </nav>
        <main>{children}</main>
      </body>
    </html>
  );
}
