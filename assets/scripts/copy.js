// Copies the text in a button's tags. Over plain HTTP, as in a classroom, there is no clipboard API, so a hidden field stands in.
const button = cb_obj.origin
const content = (is_query ? location.origin + location.pathname : "") + button.tags[0]
const done = () => {
  const label = button.data.label
  button.data.label = "Copied"
  setTimeout(() => { button.data.label = label }, 1500)
}
if (button.data.label === "Copied") return
if (navigator.clipboard) {
  navigator.clipboard.writeText(content).then(done)
} else {
  const field = document.createElement("textarea")
  field.value = content
  Bokeh.index.find_one(button).shadow_el.append(field)
  field.select()
  if (document.execCommand("copy")) done()
  field.remove()
}
