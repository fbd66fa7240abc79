// Runs when a lesson's step is asked for. A phone shows only part of a step, so this scrolls to the part that matters.
function* everything(root) {
  for (const element of root.querySelectorAll("*")) {
    yield element
    if (element.shadowRoot) yield* everything(element.shadowRoot)
  }
}

// The step's words are at the top.
for (const element of everything(document)) {
  if (element.scrollTop > 0) element.scrollTop = 0
}

// A touch of a docked control brings the whole plot out from under the dock.
function revealPlot(event) {
  const [handles, dock] = [".handles", ".dock"].map((name) => event.composedPath().find((e) => e.matches?.(name)))
  if (!handles || getComputedStyle(dock).position !== "fixed") return
  const plot = [...everything(document)].find((e) => e.matches(".bk-Canvas, .turning > div") && e.offsetHeight)
  if (plot && plot.getBoundingClientRect().bottom > dock.getBoundingClientRect().top) {
    plot.style.scrollMarginBottom = `${dock.offsetHeight}px`
    plot.scrollIntoView({ block: "end" })
  }
}
if (!window.lessonsRevealPlots) document.addEventListener("pointerdown", revealPlot, true)
window.lessonsRevealPlots = true
