// A map's card. It keeps a km as long each way, zooms by buttons, and gives the aircraft a handle.
const KM_A_DEGREE = 111.2
const MAP_KEYS = {ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1]}

/** A button over the aircraft, for a mouse, a finger or the arrow keys. */
function mapHandle(model, view) {
  const handle = h("button", {type: "button", class: "grip", "data-name": "aircraft", "aria-label": "The aircraft: drag it, or use the arrow keys", title: "Drag the aircraft"})
  const source = view.model.renderers.at(-1).data_source
  // `held` is where the hand is, in pixels. `dropped` keeps it there until the server answers.
  let [held, offset, dropped, due] = []
  const pixels = () => held ?? dropped ?? [view.frame.x_scale.compute(model.texts.grip[0]), view.frame.y_scale.compute(model.texts.grip[1])]

  function place() {
    handle.hidden = !model.texts.grip || !view.frame.bbox.contains(...pixels())
    if (!handle.hidden) handle.style.translate = pixels().map((length) => `${length}px`).join(" ")
  }
  function report(final) {
    cancelAnimationFrame(due)
    source.data = {x: [view.frame.x_scale.invert(held[0])], y: [view.frame.y_scale.invert(held[1])], held: [final ? 0 : 1]}
  }
  function move(x, y) {
    const {left, right, top, bottom} = view.frame.bbox
    held = [Math.min(Math.max(x, left + 4), right - 4), Math.min(Math.max(y, top + 4), bottom - 4)]
    handle.classList.add("held")
    place()
    cancelAnimationFrame(due)
    due = requestAnimationFrame(() => report(false))
  }
  function release() {
    offset = null
    if (!held) return
    report(true)
    ;[dropped, held] = [held, null]
    handle.classList.remove("held")
    setTimeout(() => ((dropped = null), place()), 600)
  }

  handle.addEventListener("pointerdown", ({pointerId, clientX, clientY}) => {
    handle.setPointerCapture(pointerId)
    offset = [pixels()[0] - clientX, pixels()[1] - clientY]
  })
  handle.addEventListener("pointermove", ({clientX, clientY}) => offset && move(clientX + offset[0], clientY + offset[1]))
  handle.addEventListener("keydown", (event) => {
    if (!(event.key in MAP_KEYS)) return
    event.preventDefault()
    move(...pixels().map((length, i) => length + MAP_KEYS[event.key][i] * (event.shiftKey ? 40 : 8)))
  })
  for (const end of ["pointerup", "pointercancel", "keyup", "blur"]) handle.addEventListener(end, release)
  return {handle, place, isHeld: () => !!held}
}

function steerMap(model, el, view) {
  const {x_range: xs, y_range: ys} = view.model
  const roaming = el.getRootNode().host.classList.contains("roaming")
  const grip = roaming ? mapHandle(model, view) : null
  const squeeze = (latitude) => Math.max(Math.cos((latitude * Math.PI) / 180), 0.02)
  // `fitted` is the view that was last set for the whole scene, and `size` the frame's at the time.
  let [fitted, size, home] = []

  /** `scale` is in degrees of latitude a pixel. */
  function look(x, y, scale) {
    const [wide, high] = [(scale * view.frame.bbox.width) / squeeze(y) / 2, (scale * view.frame.bbox.height) / 2]
    xs.setv({start: x - wide, end: x + wide})
    ys.setv({start: y - high, end: y + high})
    // This tells HoloViews' range stream. Without it the relief would stay as it was first drawn.
    if (roaming) view.trigger_ranges_update_event?.()
  }
  const middle = () => [(xs.start + xs.end) / 2, (ys.start + ys.end) / 2]
  const scale = () => (ys.end - ys.start) / view.frame.bbox.height
  /** The pixels above and below that the card's own words lie on. */
  function covered() {
    const [frame, legend, caption] = [".canvas", ".legend", ":scope > .caption"].map((part) => el.querySelector(part).getBoundingClientRect())
    return roaming ? [Math.max(legend.bottom - frame.top, 0), Math.max(frame.bottom - caption.top, 0)] : [0, 0]
  }
  function homeView() {
    const [west, east, south, north] = model.texts.home
    const [y, [above, below]] = [(south + north) / 2, covered()]
    const scale = Math.max(((east - west) * squeeze(y)) / (view.frame.bbox.width - (roaming ? 24 : 0)), (north - south) / (view.frame.bbox.height - above - below))
    return [(west + east) / 2, y + (scale * (above - below)) / 2, scale]
  }
  function fit() {
    look(...homeView())
    fitted = String([xs.start, ys.end])
  }

  /** The ground holds still for as long as the scene is in sight, and always under the hand. */
  function keepInView() {
    const now = [view.frame.bbox.width, view.frame.bbox.height]
    if (!model.texts.home || !now[0] || !now[1] || grip?.isHeld()) return
    const [resized, moved] = [String(size) !== String(now), home !== String(model.texts.home)]
    const [before, untouched] = [size, !fitted || fitted === String([xs.start, ys.end])]
    ;[size, home] = [now, String(model.texts.home)]
    if (!resized && !moved) return
    const [west, east, south, north] = model.texts.home
    const slack = 0.08 * Math.max(north - south, (east - west) * squeeze(north))
    const [x, y] = model.texts.grip ?? middle()
    const inside = x > xs.start && x < xs.end && y > ys.start && y < ys.end && west + slack > xs.start && east - slack < xs.end && south + slack > ys.start && north - slack < ys.end
    const gone = east < xs.start || west > xs.end || north < ys.start || south > ys.end
    if (!roaming || gone || (untouched && (resized || !inside || homeView()[2] < 0.55 * scale()))) fit()
    else if (resized) look(...middle(), (ys.end - ys.start) / before[1])
  }

  const layer = (name) => view.model.renderers.find((each) => each.name === name)
  const gate = layer("Gate").data_source
  // On a narrow screen, the figures of the gate that was just chosen lie below the window.
  let tapped = -Infinity
  el.querySelector(".canvas").addEventListener("click", ({target}) => target.closest("button") || (tapped = performance.now()))
  gate.properties.data.change.connect(() => {
    if (performance.now() - tapped > 5000) return
    tapped = -Infinity
    const side = [...elementsIn(document)].find((each) => each.matches(".site-side"))
    if (side?.getBoundingClientRect().top > el.getBoundingClientRect().bottom) side.scrollIntoView({behavior: "smooth"})
  })

  function zoom(factor) {
    const aim = [gate.data.x, gate.data.y].map((values) => values[values.length >> 1])
    const seen = aim[0] > xs.start && aim[0] < xs.end && aim[1] > ys.start && aim[1] < ys.end
    look(...(factor < 1 && seen ? aim : middle()), Math.min(Math.max(factor * scale(), 1e-5), 0.05))
  }

  if (grip) {
    const button = (name, sign, label, onclick) => h("button", {type: "button", "data-name": name, "aria-label": label, title: label, onclick}, sign)
    const zooms = h("div", {class: "zooms"},
      button("zoom_in", "+", "Zoom in (or Ctrl and the wheel)", () => zoom(0.5)),
      button("zoom_out", "−", "Zoom out", () => zoom(2)),
      icon(button("zoom_fit", "", "", fit), "reset", "Show the whole scene"))
    el.querySelector(".canvas").append(grip.handle, zooms)
  }
  const ruler = h("span", {class: "ruler"})
  function measure() {
    const kmAPixel = KM_A_DEGREE * scale()
    const most = kmAPixel * Math.min(view.frame.bbox.width / 6, 130)
    const decade = 10 ** Math.floor(Math.log10(most))
    const km = decade * [5, 2, 1].find((step) => step === 1 || step * decade <= most)
    const text = km < 1 ? `${Math.round(1000 * km)} m` : `${km} km`
    if (ruler.textContent !== text) ruler.textContent = text
    ruler.style.width = `${Math.round(km / kmAPixel)}px`
  }
  el.querySelector(".canvas").append(ruler)

  /** Targets that would lie on each other shrink to small rings, without their numbers. */
  const [rings, ...numbers] = ["Targets", "Numbers", "Under the numbers"].map(layer)
  const ringSize = rings.glyph.size.value
  function unclutter() {
    const {x, y} = numbers[0].data_source.data
    const places = Array.from(x, (east, i) => [view.frame.x_scale.compute(east), view.frame.y_scale.compute(y[i])])
    const roomy = places.length > 0 && places.every(([a, b], i) => places.slice(0, i).every(([c, d]) => Math.hypot(a - c, b - d) > 0.7 * ringSize))
    if (roomy === numbers[0].visible) return
    for (const each of numbers) each.setv({visible: roomy}, {sync: false})
    rings.glyph.setv({size: {value: roomy ? ringSize : ringSize / 2.5}}, {sync: false})
  }
  const update = () => el.isConnected && (keepInView(), grip?.place(), measure(), unclutter())
  view.repainted.connect(update)
  follow(model, ["texts"], update)
}

/** A file that is dropped on the map goes through the sidebar's zone for elevation files. */
function takeDrops(el) {
  el.addEventListener("dragover", (event) => (event.preventDefault(), el.classList.add("over")))
  el.addEventListener("dragleave", () => el.classList.remove("over"))
  el.addEventListener("drop", (event) => {
    event.preventDefault()
    el.classList.remove("over")
    window.dispatchEvent(new CustomEvent("fileschosen", {detail: {through: "Drop an elevation file", files: [...event.dataTransfer.files]}}))
  })
}

component("map", (context) => {
  window.clutterscope.card(context)
  const {model, el, view} = context
  if (el.getRootNode().host.classList.contains("roaming")) takeDrops(el)
  const plot = view.model.data.plot
  const whenDrawn = () => {
    if (plot !== view.model.data.plot) return
    const drawn = plotViewIn(el)
    if (drawn?.has_finished()) steerMap(model, el, drawn)
    else setTimeout(whenDrawn, 30)
  }
  if (plot) whenDrawn()
})
