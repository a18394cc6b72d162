import { Button } from "./button";

interface PageButtonsProps {
  /** Where the page on show begins, if it is not the first. */
  until: string | undefined;
  next: number | null;
  setUntil(until: string | null): void;
}

/** Moves through a list that is read newest first. */
export function PageButtons({ until, next, setUntil }: PageButtonsProps) {
  return (
    <>
      {until && (
        <Button size="sm" onClick={() => setUntil(null)}>
          Newest
        </Button>
      )}
      {next !== null && (
        <Button size="sm" onClick={() => setUntil(String(next))}>
          Older
        </Button>
      )}
    </>
  );
}
