// A grid of cards. Only `picture` is markup, and it holds none of the user's text.
function element(tag, name, words = "") {
  return Object.assign(document.createElement(tag), {className: name, textContent: words})
}

function share([label, size]) {
  const row = element("span", "share")
  row.style.setProperty("--size", `${100 * size}%`)
  row.append(element("span", "label", label), element("span", "size", `${(100 * size).toFixed(size < 0.01 || size > 0.99 ? 1 : 0)} %`))
  return row
}

function card(item, model) {
  const made = element(item.opens ? "button" : "div", "card")
  const picture = element("span", "picture")
  picture.innerHTML = item.picture
  picture.append(...item.shares.map(share))
  made.append(Object.assign(element("span", "title", item.title), {title: item.title}))
  made.append(element("span", "detail", item.detail), picture)
  if (item.opens) made.addEventListener("click", () => model.send_msg(item.title))
  return made
}

export function render({model}) {
  const heading = element("h3", "")
  const grid = element("div", "grid")
  let shown = []
  function update() {
    heading.textContent = model.heading
    // Cards that have not changed stay, so that the keyboard's focus survives as more stream in.
    const wanted = model.items.map((item) => JSON.stringify(item))
    wanted.forEach((key, index) => {
      if (index >= shown.length) grid.append(card(model.items[index], model))
      else if (key !== shown[index]) grid.children[index].replaceWith(card(model.items[index], model))
    })
    while (grid.children.length > wanted.length) grid.lastChild.remove()
    shown = wanted
  }
  model.on("items", update)
  model.on("heading", update)
  update()
  const whole = element("section", "")
  whole.append(heading, grid)
  return whole
}
