// Ticks at round numbers for a log scale: the coarsest family that puts at least three of them in view.
const {start, end} = cb_data
const low = Math.min(start, end), high = Math.max(start, end)
if (!(low > 0 && isFinite(high))) return []
let ticks = []
for (const family of [[1], [1, 3], [1, 2, 5], [1, 1.5, 2, 3, 5, 7], [1, 1.2, 1.4, 1.6, 1.8, 2, 2.5, 3, 3.5, 4, 5, 6, 7, 8, 9]]) {
  ticks = []
  for (let power = Math.floor(Math.log10(low)); power <= Math.log10(high); power++)
    ticks.push(...family.map((digit) => digit * 10 ** power).filter((tick) => low <= tick && tick <= high))
  if (ticks.length >= 3) break
}
if (ticks.length < 2) return [0.15, 0.5, 0.85].map((share) => low + share * (high - low))
return ticks.filter((_, index) => index % Math.ceil(ticks.length / 6) == 0)
