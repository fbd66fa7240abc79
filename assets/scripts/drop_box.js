// The box in the sidebar. It only hands a file to tab.js, and shows how far that has got.
const INVITATION = "Drop a file, or <u>browse</u>"

export function render({model}) {
  const box = document.createElement("label")
  box.innerHTML = `<input type="file" aria-label="Upload a file"><span role="status">${INVITATION}</span>`
  const [input, words] = box.children
  input.addEventListener("change", () => {
    if (input.files.length) dispatchEvent(new CustomEvent("smoothers-file", {detail: input.files[0]}))
    input.value = "" // So that the same file can be chosen again.
  })
  for (const name of ["dragover", "dragleave", "drop"]) {
    box.addEventListener(name, () => box.classList.toggle("over", name === "dragover"))
  }
  const show = ({detail}) => (detail ? (words.textContent = detail) : (words.innerHTML = INVITATION))
  addEventListener("smoothers-progress", show)
  model.on("remove", () => removeEventListener("smoothers-progress", show))
  return box
}
