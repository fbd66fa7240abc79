// Ticks and readings as a reader would write them. smoothers/plots/axes.py does the same for print.
function log_ticks(start, end, most) {
  const low = Math.min(start, end), high = Math.max(start, end)
  if (!(low > 0 && isFinite(high))) return []
  for (const family of [[1], [1, 3], [1, 2, 5], [1, 1.5, 2, 3, 5, 7], [1, 1.2, 1.4, 1.6, 1.8, 2, 2.5, 3, 3.5, 4, 5, 6, 7, 8, 9]]) {
    const ticks = []
    for (let power = Math.floor(Math.log10(low)); power <= Math.log10(high); power++)
      ticks.push(...family.map((digit) => Number(`${digit}e${power}`)).filter((tick) => low <= tick && tick <= high))
    if (ticks.length >= Math.ceil(most / 2)) return ticks.filter((_, k) => k % Math.ceil(ticks.length / most) == 0)
  }
  const power = 10 ** Math.floor(Math.log10((high - low) / most))
  return multiples(low, high, power * [1, 2, 5, 10, 20].find((digit) => (high - low) / (power * digit) < most))
}
function time_ticks(start, end, most) {
  const step = [1, 2, 5, 10, 15, 30, 60, 120, 180, 360].find((minutes) => (end - start) * 60 / minutes <= most + 1)
  return multiples(start, end, step ? step / 60 : 12 * Math.ceil((end - start) / most / 12))
}
function multiples(low, high, step) {
  const first = Math.ceil(low / step)
  return Array.from({length: Math.floor(high / step) - first + 1}, (_, k) => (first + k) * step)
}
function clock(hours) {
  const minutes = Math.round(hours * 60), within = minutes == 1440 ? 1440 : (minutes % 1440 + 1440) % 1440
  return [Math.floor(within / 60), within % 60].map((part) => String(part).padStart(2, "0")).join(":")
}
function with_power(value) {
  const [digits, power] = Number(value.toPrecision(6)).toExponential().split("e")
  const raised = [...String(Number(power))].map((digit) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[digit] ?? "⁻").join("")
  return `${digits}×10${raised}`.replace(/^1×/, "").replace("-", "−")
}
function tick_label(tick, ticks, kind) {
  if (kind == "time") return clock(tick)
  const largest = Math.max(...ticks.map(Math.abs)), size = kind == "log" ? tick : largest
  const step = ticks.length > 1 ? Math.abs(ticks[1] - ticks[0]) : largest
  if (Math.abs(tick) < 1e-6 * step && kind != "log") tick = 0
  if (size && !(1e-4 <= size && size < 1e12)) return tick ? with_power(tick) : "0"
  const [values, slack] = kind == "log" ? [[tick], 1e-6 * tick] : [ticks, 1e-6 * step]
  let places = 0
  while (places < 15 && values.some((value) => Math.abs(value.toFixed(places) - value) > slack)) places++
  const written = tick.toFixed(places).replace("-", "−") // toLocaleString would double the time of a repaint.
  return largest < 1e4 ? written : written.replace(/\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ","))
}
function reading(value, kind) {
  if (!isFinite(value)) return "…"
  if (kind == "time") return clock(value)
  if (kind == "date") return new Date(value).toISOString().slice(0, 16).replace("T", " ").replace(" 00:00", "")
  const size = Math.abs(value)
  if (size && !(1e-6 <= size && size < 1e12)) return value.toExponential(3)
  const format = size >= 1e4 ? {maximumFractionDigits: 0} : {maximumSignificantDigits: size >= 1e3 ? 5 : 4, useGrouping: false}
  return value.toLocaleString("en-US", format).replace("-", "−")
}
