import { cn } from "./cn";

const VARIANTS = {
  primary: "bg-ink text-canvas hover:bg-ink/85",
  secondary: "border border-line-strong bg-surface shadow-card hover:bg-wash",
  ghost: "text-muted hover:bg-wash hover:text-ink",
  danger: "bg-bad text-canvas hover:bg-bad/85",
};

const SIZES = { md: "h-9 px-3.5", sm: "h-7 px-2.5 text-[13px]", icon: "size-7" };

export interface ButtonLook {
  variant?: keyof typeof VARIANTS;
  size?: keyof typeof SIZES;
  className?: string;
}

/** For a link that should look like a button. */
export function buttonStyles({
  variant = "secondary",
  size = "md",
  className,
}: ButtonLook = {}): string {
  return cn(
    "inline-flex shrink-0 items-center justify-center gap-1.5 whitespace-nowrap rounded-md font-medium transition-colors",
    "aria-disabled:cursor-not-allowed aria-disabled:opacity-55 [&_svg]:size-4 [&_svg]:shrink-0",
    VARIANTS[variant],
    SIZES[size],
    className,
  );
}
