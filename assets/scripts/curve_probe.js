// Follows the pointer along a curve: the kernel, the rows' weights, and the polynomial fitted there.
if (i < 0) return wipe(shape, weights, polynomial)
const {h, power, c0, c1, c2, c3} = table.data
const kernel = (u) => power[i] ? Math.max(1 - u * u, 0) ** power[i] : Math.exp(-u * u / 2)
const reach = power[i] ? 1 : 3
const u = Array.from({length: 61}, (_, k) => reach * (k / 30 - 1)), x = u.map((t) => across(grid[i] + t * h[i]))
shape.data = {x, y: u.map((t, k) => up(bottom + (k % 60 ? 0.2 * (ceiling - bottom) * kernel(t) : 0)))}
polynomial.data = {x, y: u.map((t) => kernel(t) < 0.08 ? NaN : up(c0[i] + t * (c1[i] + t * (c2[i] + t * c3[i]))))}
const near = {x: [], y: [], size: []}
const largest = rows.data.x.length > 1000 ? 6 : 13
rows.data.x.forEach((at, k) => {
  const weight = kernel((fitted_x(at) - grid[i]) / h[i])
  if (weight > 0.02) {
    near.x.push(at)
    near.y.push(rows.data.y[k])
    near.size.push(largest * Math.sqrt(weight))
  }
})
weights.data = near
