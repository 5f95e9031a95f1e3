export const hour = 3_600_000;
export const day = 24 * hour;

const significant = new Intl.NumberFormat("en", { maximumSignificantDigits: 3, minimumSignificantDigits: 3 });
const plain = new Intl.NumberFormat("en", { maximumFractionDigits: 1 });
const compact = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 });

export function formatNumber(value: number): string {
  if (!Number.isFinite(value)) return "–";
  const size = Math.abs(value);
  const text =
    Number.isInteger(value) || size >= 100 ? plain.format(value) : size < 1e-4 ? value.toExponential(2) : significant.format(value);
  return text.replace("-", "−");
}

export const formatCompact = (value: number): string => compact.format(value);

export const count = (amount: number, noun: string): string => `${formatNumber(amount)} ${noun}${amount === 1 ? "" : "s"}`;

export const formatTime = (time: string | number): string => `${new Date(time).toISOString().slice(0, 16).replace("T", " ")} UTC`;

export const formatClock = (time: number): string => `${new Date(time).toISOString().slice(11, 19)} UTC`;

export function formatSpan(milliseconds: number): string {
  if (milliseconds < hour) return `${Math.round(milliseconds / 60_000)} min`;
  return milliseconds < 4 * day ? `${plain.format(milliseconds / hour)} h` : count(Math.round(milliseconds / day), "day");
}

export function formatAgo(time: string | number): string {
  const age = Date.now() - new Date(time).getTime();
  return age < 60_000 ? "just now" : `${formatSpan(age < hour ? age : Math.round(age / hour) * hour)} ago`;
}

export const formatEvent = (threshold: string): string =>
  threshold
    .replace(/^>=/, "≥")
    .replace(/^<=/, "≤")
    .replace(/^([≥≤<>])(-?)/, (_, sign: string, minus: string) => `${sign} ${minus && "−"}`);

export const words = (name: string): string => name.replaceAll("_", " ");

export const capitalised = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);

export const joined = (...parts: (string | false | null | undefined)[]): string => parts.filter(Boolean).join(" · ");
