// The theme, messages, downloads and the copy dialog.
let fading = null

/** Each slot holds one notice. "message" is the server's; the others are the browser's own. */
function showNotice({text, kind, lasting}, slot = "message") {
  const area = document.getElementById("notice")
  area.querySelector(`[data-slot="${slot}"]`)?.remove()
  const dismiss = lasting ? [] : [h("button", {type: "button", onclick: () => showNotice({}, slot)}, "Dismiss")]
  if (text) area.append(h("div", {class: kind, "data-slot": slot}, h("span", {}, text), ...dismiss))
  if (slot !== "message") return
  clearTimeout(fading)
  if (kind === "note") fading = setTimeout(() => showNotice({}), 6000)
}

function saveFile(name, content) {
  const bytes = Uint8Array.from(atob(content), (character) => character.charCodeAt(0))
  saveBlob(name, new Blob([bytes]))
}

function saveBlob(name, blob) {
  const href = URL.createObjectURL(blob)
  h("a", {href, download: name}).click()
  setTimeout(() => URL.revokeObjectURL(href), 60000)
}

function offerCopy(title, text) {
  const dialog = document.getElementById("copy")
  const area = dialog.querySelector("textarea")
  const [copy, close] = dialog.querySelectorAll("button")
  dialog.querySelector("h2").textContent = title
  Object.assign(area, {value: text, rows: Math.min(text.split("\n").length + 3, 22)})
  copy.textContent = "Copy"
  copy.onclick = () => {
    // The clipboard interface is missing on a plain-HTTP classroom server; this works everywhere.
    area.select()
    copy.textContent = document.execCommand("copy") ? "Copied" : "Press Ctrl-C"
  }
  close.onclick = () => dialog.close()
  dialog.showModal()
  copy.focus()
}

matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => window.dispatchEvent(new Event("themechange")))

component("browser", ({model, el, view}) => {
  const main = document.querySelector("main")
  let waitingTimer
  address.attach(model, el)
  follow(model, ["notice"], () => showNotice(model.notice))
  follow(model, ["busy"], () => {
    const busy = model.busy.length > 0
    main.setAttribute("aria-busy", busy)
    clearTimeout(waitingTimer)
    if (busy) waitingTimer = setTimeout(() => main.classList.add("waiting"), 700)
    else main.classList.remove("waiting")
  })
  follow(model, ["awaited"], () => {
    document.getElementById("awaited").textContent = Object.values(model.awaited)[0] ?? ""
  })
  follow(model, ["theme"], () => {
    document.documentElement.dataset.theme = model.theme
    window.dispatchEvent(new Event("themechange"))
  })
  model.on("msg:custom", (message) => {
    if (message.download) saveFile(message.download, message.content)
    else if (message.title) offerCopy(message.title, message.copy ?? new URL(`?${model.query}`, location).href)
  })
  connection.attach(model, view.model.document)
})
