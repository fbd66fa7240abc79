// Surfaces that turn together. Plotly is several megabytes, so it is fetched from this server when first needed.
function plotly(file) {
  const panel = [...document.scripts].map((script) => script.src).find((src) => src.includes("static/extensions/panel/"))
  return window.plotly_loaded ??= new Promise((onload, fail) => {
    const onerror = () => { delete window.plotly_loaded; fail(new Error("Plotly could not be loaded.")) }
    const src = panel.replace(/(static\/extensions\/panel\/).*/, `$1${file}`)
    document.head.append(Object.assign(document.createElement("script"), {src, onload, onerror}))
  })
}

export function render({model, el}) {
  const frame = Object.assign(document.createElement("div"), {className: "surfaces", textContent: "Loading…"})
  el.append(frame)
  let camera = window.surface_camera, boxes = [], drawn = null
  // Each redraw traces the contours again, so only a real change of size asks for one.
  const resizing = new ResizeObserver((entries) => entries.forEach(({target}) => {
    const size = `${target.offsetWidth} ${target.offsetHeight}`
    if (target.offsetWidth && target.layout && size !== target.dataset.size) {
      target.dataset.size = size
      Plotly.Plots.resize(target)
    }
  }))

  function turned(box, change) {
    // The others echo a copy of the camera, which must not set them all off again.
    if (!change["scene.camera"] || JSON.stringify(change["scene.camera"]) === JSON.stringify(camera)) return
    camera = window.surface_camera = structuredClone(change["scene.camera"])  // It outlasts this view, which Panel may render anew.
    for (const other of boxes) if (other !== box && other.layout) Plotly.relayout(other, {"scene.camera": structuredClone(camera)})
  }

  function clear() {
    resizing.disconnect()
    boxes.forEach((box) => Plotly.purge(box))
  }

  async function draw() {
    try {
      await plotly(model.library)
    } catch (error) {
      frame.textContent = error.message
      return
    }
    if (drawn === model.surfaces || !model.surfaces.length) return
    const wanted = drawn = model.surfaces, surfaces = structuredClone(wanted)
    if (boxes.length !== surfaces.length) {
      clear()
      boxes = surfaces.map(() => document.createElement("div"))
      frame.replaceChildren(...boxes)
    }
    for (const [index, box] of boxes.entries()) {
      const {data, layout} = surfaces[index], fresh = !box.layout
      if (camera) layout.scene.camera = structuredClone(camera)
      Object.assign(layout, {paper_bgcolor: "rgba(0, 0, 0, 0)", font: {color: "#80868f", size: 12}})
      Plotly.react(box, data, layout, {displayModeBar: false, scrollZoom: false})
      if (fresh) {
        box.dataset.size = `${box.offsetWidth} ${box.offsetHeight}`
        box.on("plotly_relayout", (change) => turned(box, change))
        resizing.observe(box)
      }
      await new Promise((resolve) => setTimeout(resolve))  // The page stays alive, and newer surfaces take over.
      if (drawn !== wanted) return
    }
  }

  model.on("surfaces", draw)
  model.on("after_render", draw)
  model.on("remove", () => { drawn = null; clear() })
}
