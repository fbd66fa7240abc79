// Follows the pointer along a density: the weight that the estimate there gives to rows at each place.
if (i < 0) return wipe(shape, outline, spot)
const {left, right, height, weights} = table.data, count = weights.shape[1], x = [], y = []
for (let k = 0; k < count; k++) {
  x.push(across(left[i] + (right[i] - left[i]) * k / (count - 1)))
  y.push(weights[i * count + k] * ceiling)
}
shape.data = {x: [x[0], ...x, x[count - 1]], y: [0, ...y, 0]}
outline.data = {x, y}
spot.data = {x: [across(grid[i])], y: [height[i]]}
