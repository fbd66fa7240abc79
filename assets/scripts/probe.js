// Follows the pointer on the Curve page: the kernel, the rows' weights, and the polynomial fitted there.
// `local` holds the fit's polynomials on a grid; `shape` and `weights` are drawn, and never go to the server.
const grid = local.data.x, n = grid.length
const inside = cb_obj.event_name === "mousemove" && n > 1 && cb_obj.x >= grid[0] && cb_obj.x <= grid[n - 1]
if (!inside) {
  if (shape.data.x.length) {
    shape.data = {x: [], base: [], kernel: [], polynomial: []}
    weights.data = {x: [], y: [], size: []}
  }
  return
}
let i = 0
while (i < n - 1 && (grid[i] + grid[i + 1]) / 2 < cb_obj.x) i++
const {h, power, c0, c1, c2, c3} = local.data
const kernel = (u) => power[i] ? Math.max(1 - u * u, 0) ** power[i] : Math.exp(-u * u / 2)
const reach = power[i] ? 1 : 3
const floor = y_range.start, height = 0.2 * (y_range.end - y_range.start)
const u = Array.from({length: 61}, (_, k) => reach * (k / 30 - 1))
shape.data = {
  x: u.map((t) => grid[i] + t * h[i]),
  base: u.map(() => floor),
  kernel: u.map((t) => floor + height * kernel(t)),
  polynomial: u.map((t) => kernel(t) < 0.08 ? NaN : c0[i] + t * (c1[i] + t * (c2[i] + t * c3[i]))),
}
const near = {x: [], y: [], size: []}
const largest = rows.data.x.length > 1000 ? 6 : 13
rows.data.x.forEach((x, k) => {
  const weight = kernel((x - grid[i]) / h[i])
  if (weight > 0.02) {
    near.x.push(x)
    near.y.push(rows.data.y[k])
    near.size.push(largest * Math.sqrt(weight))
  }
})
weights.data = near
