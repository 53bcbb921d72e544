/** `1234567` as `1,234,567`. `toLocaleString` would add many milliseconds to start-up. */
export function grouped(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ",");
}
