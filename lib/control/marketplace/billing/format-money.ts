/** Formats a decimal string as it is, with no float on the way. A unit price keeps its fractions of a cent. */
export function formatMoney(amount: string): string {
  const [whole = "0", fraction = ""] = amount.replace("-", "").split(".");
  const cents = fraction.replace(/0+$/, "").padEnd(2, "0");
  return `${amount.startsWith("-") ? "-" : ""}$${BigInt(whole).toLocaleString("en-US")}.${cents}`;
}
