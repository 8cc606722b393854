// A lesson's Play button. It sends one frame at a time, and each only when the last is on screen.
const reducedMotion = matchMedia("(prefers-reduced-motion: reduce)")

/** The frames at which a reader who asks for less motion is shown a still picture. */
function stillsOf(frames) {
  const count = Math.min(frames.length, 5)
  return Array.from({length: count}, (_, i) => frames[Math.round((i * (frames.length - 1)) / (count - 1))])
}

CONTROLS.play = (spec, send) => {
  const element = h("button", {type: "button", class: "primary"})
  const delay = (ms) => new Promise((resolve) => setTimeout(resolve, ms))
  let [now, next, still, turn] = [spec, 0, 0, null]

  function relabel() {
    const step = `Step ${still + 1} of ${stillsOf(now.frames).length}`
    element.textContent = now.disabled ? "Predict, then play" : reducedMotion.matches ? step : turn ? "Pause" : "Play"
    Object.assign(element, {title: now.help, disabled: !!now.disabled})
  }

  function behind() {
    const simulating = () => [...progressBars].some((bar) => bar.checkVisibility() && bar.value < 1)
    return element.closest('[aria-busy="true"]') || document.querySelector('main[aria-busy="true"]') || (now.stops && simulating())
  }

  /** The last frame is sent again as the end of a drag, so that Back undoes the whole play. */
  function pause(finish = true) {
    if (!turn) return
    turn = null
    if (finish) send(now.frames[next - 1])
    next %= now.frames.length
    relabel()
  }

  async function play() {
    const own = (turn = {})
    relabel()
    while (turn === own && next < now.frames.length && element.checkVisibility()) {
      send(now.frames[next++], false)
      await delay(140)
      while (turn === own && behind()) await delay(20)
      await (now.stops ? delay(1400) : new Promise(requestAnimationFrame))
    }
    if (turn === own) pause(element.checkVisibility())
  }

  function step() {
    const stills = stillsOf(now.frames)
    send(stills[still])
    still = (still + 1) % stills.length
    relabel()
  }

  element.addEventListener("click", () => (turn ? pause() : reducedMotion.matches ? step() : play()))
  // Any other control takes over. A finger that only scrolls ends in no click, so play goes on.
  const takeOver = (event) => {
    const path = event.composedPath()
    if (!path.includes(element) && (event.type !== "pointerdown" || path[0].matches?.("input, select"))) pause()
  }
  for (const kind of ["pointerdown", "click", "keydown"]) document.addEventListener(kind, takeOver, true)
  window.addEventListener("popstate", () => pause(false))
  reducedMotion.addEventListener("change", () => (pause(), relabel()))
  const restyle = (changed) => ((now = changed), relabel())
  relabel()
  return {element, restyle}
}
