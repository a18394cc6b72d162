import { buttonStyles } from "@/components/ui/button-styles";

/** The way on from a link that is spent. It loads afresh, since a session may have begun in another tab. */
export function WayIn({ isSignedIn }: { isSignedIn?: boolean }) {
  return (
    <a
      href={isSignedIn ? "/dashboard" : "/sign-in"}
      className={buttonStyles({ className: "w-full" })}
    >
      {isSignedIn ? "Go to the dashboard" : "Sign in"}
    </a>
  );
}
