// Says when the server does not answer, and brings the page back, with its state, when it does.
const connection = (() => {
  // Time is counted in ticks, so that a browser too busy to hear the server does not blame it.
  const TICK_MS = 250
  const [PING_TICKS, SILENT_TICKS, BUSY_TICKS, FIRST_ANSWER_TICKS] = [3, 6, 10, 40]
  // A socket that stays silent while the server answers this many other requests is dead.
  const PROBES_BESIDE_A_DEAD_SOCKET = 10
  const NOTICES = {
    busy: {kind: "", text: "Still computing. The dimmed figures are not up to date."},
    stalled: {kind: "warning", text: "The server is not answering, so the dimmed figures may not match the controls. They will catch up."},
    lost: {kind: "warning", text: "The connection to the server is lost, so the dimmed figures may not match the controls. Reconnecting, with your settings…"},
    refused: {kind: "warning", text: "The connection to the server could not be opened. Trying again… Behind a proxy, check that it passes WebSockets on."},
  }
  const KEY = `clutterscope ${location.pathname}`
  const carried = takeCarried()
  const forms = new Set()
  const uploads = new Map()
  let changes = [] // Those that the address may not hold yet, oldest first.
  let toRepeat = carried.changes ?? []
  let lostFiles = carried.files ?? []
  let [model, socket, bokehDocument, shown] = []
  let [lost, asked, probing, leaving] = [false, false, false, false]
  let [quiet, busy, probes, unsent] = [0, 0, 0, 0]

  function takeCarried() {
    try {
      const stored = JSON.parse(sessionStorage.getItem(KEY))
      sessionStorage.removeItem(KEY)
      return stored ?? {}
    } catch {
      return {} // The browser's storage is switched off.
    }
  }

  // Bokeh keeps its socket to itself, and says nothing of one that closes before the first paint.
  // If its socket is not caught here, the answers to the ping alone show that the server is there.
  window.WebSocket = class extends WebSocket {
    constructor(...args) {
      super(...args)
      socket = this
      this.addEventListener("message", heard)
      this.addEventListener("close", () => (lost = true))
    }
  }

  function heard() {
    asked = false
    quiet = probes = 0
  }

  function tick() {
    const main = document.querySelector("main")
    // An upload on a slow line holds the ping up, but shows by its progress that the line works.
    if (socket?.bufferedAmount < unsent && !lost) quiet = probes = 0
    unsent = socket?.bufferedAmount
    quiet += 1
    busy = model?.busy.length ? busy + 1 : 0
    if (model && !(socket?.readyState > WebSocket.OPEN) && !asked && quiet >= PING_TICKS) {
      model.send_msg({ping: true})
      asked = true
      quiet = 0
    }
    const stalled = model ? quiet >= SILENT_TICKS : quiet >= FIRST_ANSWER_TICKS
    const state = lost ? (model ? "lost" : "refused") : stalled ? "stalled" : busy >= BUSY_TICKS ? "busy" : null
    if (state !== shown) showNotice({...NOTICES[(shown = state)], lasting: true}, "connection")
    main.classList.toggle("stale", lost || stalled)
    if (lost || (stalled && model)) probe()
    else if (bokehDocument?.is_idle && !model.busy.length) repeatChanges()
  }

  async function probe() {
    if (probing || leaving) return
    probing = true
    const request = {method: "HEAD", cache: "no-store", redirect: "manual", signal: AbortSignal.timeout(3000)}
    // A redirect is a login, which a restarted server asks for again.
    const up = await fetch("static/js/bokeh.min.js", request).then((reply) => reply.status < 404, () => false)
    probes = up ? probes + 1 : 0
    // Where pages load but sockets fail, each attempt waits twice as long as the last.
    const needed = !lost ? PROBES_BESIDE_A_DEAD_SOCKET : model ? 1 : Math.min(2 ** (1 + (carried.failures ?? 0)), 30)
    if (probes >= needed) reload()
    setTimeout(() => (probing = false), 750)
  }

  function reload() {
    leaving = true
    const unheard = changes.filter(({isHeard}) => !isHeard()).map(({change}) => change)
    const files = [...new Set([...lostFiles, ...[...uploads.values()].flat()])]
    // How a lost file was to be read says nothing of the recording that takes its place.
    const applies = ({kind}) => !(files.length && kind.split(" ").includes("reading"))
    const failures = model ? 0 : (carried.failures ?? 0) + 1
    try {
      sessionStorage.setItem(KEY, JSON.stringify({changes: [...toRepeat, ...unheard].filter(applies), files, failures}))
    } catch {
      if (files.length || unheard.length) alert("The server is back. Your uploads, and the changes since it went, are lost.")
    }
    address.flush()
    location.reload()
    setTimeout(() => (leaving = false), 30000) // If the user stops the reload, try again.
  }

  function repeatChanges() {
    const missed = toRepeat.splice(0).filter((change) => ![...forms].some((repeat) => repeat(change)))
    const text = `The change to ${missed.map(({name}) => name).join(", ")} was lost with the connection. Make it again.`
    if (missed.length) showNotice({kind: "warning", text}, "missed")
  }

  function failed(error) {
    if (!(error instanceof Error) || lost || socket?.readyState > WebSocket.OPEN) return
    showNotice({kind: "error", text: `The browser could not draw an update (${error.message}). Reload the page: the address holds your settings.`}, "failure")
  }

  window.addEventListener("error", (event) => failed(event.error))
  window.addEventListener("unhandledrejection", (event) => failed(event.reason))
  // Some browsers close the socket as soon as the user leaves, which must not bring them back.
  window.addEventListener("beforeunload", () => {
    leaving = true
    setTimeout(() => (leaving = false), 5000)
  })
  document.addEventListener("DOMContentLoaded", () => setInterval(tick, TICK_MS))

  return {
    /** For each form, a function that makes a change again, and says whether it was the form's. */
    forms,
    /** The names of the files that are on the server, or on their way, for each drop zone. */
    uploads,
    changed(change, isHeard) {
      changes = changes.filter((old) => !old.isHeard() && !(old.change.kind === change.kind && old.change.name === change.name))
      changes.push({change, isHeard})
    },
    attach(browserModel, itsDocument) {
      [model, bokehDocument] = [browserModel, itsDocument]
      model.on("msg:custom", heard)
      heard()
      const text = `The page is back with your settings, but the upload of ${lostFiles.join(", ")} was lost with the connection. Drop it again.`
      if (lostFiles.length) showNotice({kind: "warning", text}, "loss")
      lostFiles = []
    },
  }
})()
