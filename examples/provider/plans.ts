export const PRO_CENTS = 2000;
export const COMMAND_CENTS = 1;
const FREE_KEYS = 100;

const FREE = {
  id: "free",
  name: "Free",
  description: "For trying things out.",
  type: "subscription",
  scope: "resource",
  paymentMethodRequired: false,
  cost: "Free",
  details: [{ label: "Keys", value: `Up to ${FREE_KEYS}` }],
};

const PRO = {
  id: "pro",
  name: "Pro",
  description: "Invoiced in advance for 30 days, with the commands of the period before.",
  type: "subscription",
  scope: "resource",
  paymentMethodRequired: true,
  initialCharge: "20.00",
  cost: "$20 a month",
  details: [
    { label: "Keys", value: "Up to 10,000" },
    { label: "Commands", value: "$0.01 each" },
  ],
};

const PREPAID = {
  id: "prepaid",
  name: "Prepaid",
  description: "Buy credit first. Commands stop when it runs out.",
  type: "prepayment",
  scope: "resource",
  paymentMethodRequired: true,
  minimumAmount: "5.00",
  maximumAmount: "500.00",
  maximumAmountAutoPurchasePerPeriod: "200.00",
  cost: "$0.01 a command",
  details: [{ label: "Keys", value: "Up to 10,000" }],
};

export function plansFor({ maxKeys }: Record<string, unknown>) {
  return [{ ...FREE, disabled: Number(maxKeys) > FREE_KEYS }, PRO, PREPAID].map((plan) => ({
    disabled: false,
    ...plan,
  }));
}

/** Money is whole cents here, and a decimal string on the wire. */
export function toDollars(cents: number): string {
  return `${Math.trunc(cents / 100)}.${String(cents % 100).padStart(2, "0")}`;
}

export function toCents(dollars: string): number {
  const [whole, fraction = ""] = dollars.split(".");
  return Number(whole) * 100 + Number(fraction.padEnd(2, "0").slice(0, 2));
}
