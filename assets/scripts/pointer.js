// Opens every probe's script. `table` is in the fit's own numbers, and `i` is its row nearest the pointer, or -1.
const across = (x) => logx ? 10 ** x : shift + stretch * x, up = (y) => logy ? 10 ** y : y
const fitted_x = (x) => logx ? Math.log10(x) : (x - shift) / stretch
const grid = table.data.x ?? [], pointer = fitted_x(cb_obj.x)
let i = cb_obj.event_name === "mousemove" && pointer >= grid[0] && pointer <= grid[grid.length - 1] ? 0 : -1
while (i >= 0 && i < grid.length - 1 && (grid[i] + grid[i + 1]) / 2 < pointer) i++
// What a probe draws never goes to the server.
const wipe = (...sources) => sources.filter((source) => source.get_length()).forEach((source) => source.clear())
const [bottom, ceiling] = [y_range.start, y_range.end].map((y) => logy ? Math.log10(y) : y)
