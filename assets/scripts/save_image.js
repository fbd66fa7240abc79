// Saves the layout `plot_id`, as it is on screen, under `filename`.
const drawn = Bokeh.index.find_one_by_id(plot_id).export("png", true).canvas
const canvas = Object.assign(document.createElement("canvas"), {width: drawn.width, height: drawn.height})
const context = canvas.getContext("2d")
context.fillStyle = getComputedStyle(document.documentElement).getPropertyValue("--mui-palette-background-paper") || "#fff"
context.fillRect(0, 0, canvas.width, canvas.height)
context.drawImage(drawn, 0, 0)
canvas.toBlob((blob) => {
  const link = Object.assign(document.createElement("a"), {href: URL.createObjectURL(blob), download: filename})
  link.click()
  setTimeout(() => URL.revokeObjectURL(link.href), 10000)
})
