// Keeps the address bar on the link that the server puts in this model's text.
history.replaceState(null, "", cb_obj.text)

// Bokeh 3.9 takes models that the server sent for new ones of its own, and sends them back whole with the next event.
// That is slow for a plot, and fails for a button with a script. This runs first when the page has loaded.
const doc = cb_obj.document
if (doc._new_models && !Object.hasOwn(doc, "apply_json_patch")) {
  const apply = doc.apply_json_patch.bind(doc)
  doc._new_models.clear()
  doc.apply_json_patch = (...patch) => {
    const own = new Set(doc._new_models)
    apply(...patch)
    doc._new_models = own
  }
}
