import { Decimal } from "decimal.js";

/** Precise enough that no sum of amounts which the contract admits is ever rounded. */
const Exact = Decimal.clone({ precision: 80, rounding: Decimal.ROUND_HALF_UP });

type Amount = string | number | { toFixed(): string };

export function dollars(amount: Amount): Decimal {
  return new Exact(typeof amount === "object" ? amount.toFixed() : amount);
}

export function sum(amounts: Amount[]): Decimal {
  return amounts.reduce<Decimal>((total, amount) => total.plus(dollars(amount)), dollars(0));
}

export function fromCents(cents: Amount): Decimal {
  return dollars(cents).dividedBy(100);
}

export function toCents(amount: Amount): number {
  return dollars(amount).times(100).round().toNumber();
}

/** Items less discounts, not below zero, and rounded only here. */
export function totalOf(items: { total: string }[], discounts: { amount: string }[]): string {
  const charged = sum(items.map(({ total }) => total));
  return Exact.max(charged.minus(sum(discounts.map(({ amount }) => amount))), 0).toFixed(2);
}
