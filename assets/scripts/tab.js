// The browser's end of views/session/tab.py: the address bar, uploads, and the watch on the connection.
// views/serving/internals.py supplies keepServerModels and loadMathJax.

const CHUNK = 2_000_000 // Bytes in one message.
const NARROW = 700 // Pixels, below which the sidebar would cover the plot or leave it no room.
const PING = 3000 // Milliseconds of silence before asking whether the server is there,
const DOUBT = 4000 // of waiting for its answer before saying so,
const GIVE_UP = 15_000 // and before trying a new connection.
const RETRY = 1000
const KEY = `smoothers-1:${location.pathname}`

// This outlasts a session, though not a reload: the files that were dropped, and the sidebar's state.
const tab = (window.smoothersTab ??= {files: new Map()})

function stored(value) {
  try {
    return value === undefined ? sessionStorage.getItem(KEY) : sessionStorage.setItem(KEY, value)
  } catch {
    return null // Storage is switched off, so a reload will ask for the file again.
  }
}

// Cover the page with these words, or uncover it.
function say(words) {
  let cover = document.getElementById("connection")
  for (const root of document.querySelectorAll("body > [data-root-id]")) root.inert = Boolean(words)
  if (!words) return cover?.remove()
  if (!cover) {
    cover = document.body.appendChild(document.createElement("div"))
    cover.id = "connection"
    cover.style.cssText = "position: fixed; inset: 0; z-index: 10000; background: rgb(90 90 90 / 55%)"
    cover.innerHTML = `<p role="alert" style="margin: 0; padding: 15px; background: #ffb84d; color: #17324d;
      font: 500 16px/22px system-ui, sans-serif; text-align: center"></p>`
  }
  cover.firstChild.textContent = words
}

// Swap in a new session without leaving the page, which would forget the dropped files.
function replaceSession(html) {
  const page = new DOMParser().parseFromString(html, "text/html")
  const known = new Set([...document.scripts].map((script) => script.getAttribute("src")))
  const starter = [...page.scripts].find((script) => script.text.includes("embed_items"))
  const upgraded = [...page.scripts].some((script) => !known.has(script.getAttribute("src")))
  if (!starter || upgraded) return location.reload() // To the sign-in form, or to a new version.
  for (const view of [...Bokeh.index.roots]) view.remove()
  Bokeh.documents.length = 0
  for (const root of document.querySelectorAll("body > [data-root-id]")) root.remove()
  document.body.prepend(...page.querySelectorAll("body > [data-root-id], body > script[type='application/json']"))
  document.body.appendChild(document.createElement("script")).text = starter.text
}

function ask(url, method, patience) {
  return fetch(url, {method, cache: "no-store", signal: AbortSignal.timeout(patience)})
}

async function reconnect() {
  const session = tab.session
  session.over = true
  say("The connection to the server is lost. Reconnecting…")
  while (tab.session === session) {
    let pause = RETRY
    try {
      // The browser may first try several connections that died with the socket, so ask for little and wait briefly.
      await ask(document.querySelector("script[src]").src, "HEAD", PING)
      const response = await ask(location.href, "GET", GIVE_UP)
      if (response.ok) {
        replaceSession(await response.text())
        pause = GIVE_UP // The new session ends this loop, unless its socket fails too.
      }
    } catch {
      // The server is still away.
    }
    await new Promise((resolve) => setTimeout(resolve, pause))
  }
}

// A server that is merely busy answers its socket as soon as it answers anything. One that does not has lost it.
async function reconnectIfOnlyTheSocketIsDead(session) {
  const asked = session.asked
  session.probing = true
  try {
    await ask(document.querySelector("script[src]").src, "HEAD", PING)
    await new Promise((resolve) => setTimeout(resolve, PING))
    if (session.asked === asked && !session.over) reconnect()
  } catch {
    // It is still busy, or out of reach.
  }
  session.probing = false
}

// A network that vanishes closes no socket, so silence has to be noticed too.
function watch(session, doc, send) {
  doc.on_event("connection_lost", () => session.over || reconnect())
  let last = performance.now()
  const timer = setInterval(() => {
    const now = performance.now()
    const stalled = now - last > PING // The browser itself was busy, and has not yet read what came meanwhile.
    last = now
    if (session.over) return clearInterval(timer)
    if (document.hidden || stalled) session.asked = null
    else if (session.asked === null && now - session.heard > PING) {
      session.asked = now
      send({kind: "ping"})
    } else if (session.asked !== null && now - session.asked > DOUBT) {
      say("The server is not answering. Waiting…")
      if (now - session.asked > GIVE_UP && !session.probing) reconnectIfOnlyTheSocketIsDead(session)
    }
  }, 500)
}

function showProgress(words) {
  dispatchEvent(new CustomEvent("smoothers-progress", {detail: words}))
}

function listenOnce() {
  if (tab.listening) return
  tab.listening = true
  const hasFiles = (event) => event.dataTransfer?.types.includes("Files")
  addEventListener("popstate", () => tab.session.move())
  addEventListener("smoothers-file", (event) => tab.session.offer(event.detail))
  // A file may be dropped anywhere. The browser would otherwise leave the page, to show it.
  addEventListener("dragover", (event) => hasFiles(event) && event.preventDefault())
  addEventListener("drop", (event) => {
    if (!hasFiles(event)) return
    event.preventDefault()
    if (event.dataTransfer.files.length) tab.session.offer(event.dataTransfer.files[0])
  })
}

export function render({model, view}) {
  const doc = view.model.document
  if (tab.session?.doc === doc) return
  keepServerModels(doc)
  const send = (message) => session.over || model.send_msg(message)
  const place = () => ({query: location.search, table: history.state?.table ?? null})
  const session = (tab.session = {doc, heard: Infinity, asked: null, sending: null, moves: 0})

  session.move = () => send({kind: "move", ...place(), moves: ++session.moves})
  session.offer = (file, ticket = crypto.getRandomValues(new Uint32Array(2)).join("-")) => {
    tab.files.set(ticket, file)
    session.sending = ticket
    send({kind: "offer", ticket, name: file.name, size: file.size})
  }

  const answers = {
    welcome: ({key}) => {
      stored(key)
      const src = window.heldBackMathJax // The first plot is on show by now. If this fails, the next session retries.
      window.heldBackMathJax = null
      if (src) loadMathJax(src, () => (window.heldBackMathJax = src))
    },
    address: ({query, table, moves}) => {
      if (moves !== session.moves) return // It is for an entry that the visitor has since left.
      const page = (search) => new URLSearchParams(search).get("page")
      const turned = session.placed === moves && page(query) !== page(location.search)
      history[turned ? "pushState" : "replaceState"]({table}, "", query)
      session.placed = moves
    },
    resend: ({ticket}) => (tab.files.has(ticket) ? session.offer(tab.files.get(ticket), ticket) : send({kind: "gone"})),
    more: async ({ticket, start}) => {
      if (ticket !== session.sending) return
      const file = tab.files.get(ticket)
      showProgress(`Sending ${file.name}: ${Math.floor((100 * start) / file.size)} %`)
      try {
        send({kind: "chunk", ticket, data: await file.slice(start, start + CHUNK).arrayBuffer()})
      } catch {
        send({kind: "unreadable", ticket}) // A folder, or a file that has changed since it was chosen.
      }
    },
    enough: ({ticket}) => ticket === session.sending && showProgress(""),
  }
  model.on("msg:custom", (message) => {
    if (session.over) return
    Object.assign(session, {heard: performance.now(), asked: null})
    say("")
    answers[message.kind]?.(message)
  })

  const frame = view.root.model.data
  frame.sidebar_open = tab.frame?.sidebar_open ?? innerWidth >= NARROW
  tab.frame = frame
  listenOnce()
  watch(session, doc, send)
  send({kind: "hello", key: stored(), ...place()})
}
