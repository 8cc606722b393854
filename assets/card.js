// A figure's card, and its plot's colours in the current theme.
const ICONS = {
  reset: "M2.5 3v3.5H6M2.8 6.5A5.5 5.5 0 1 1 2.6 9",
  more: "M3 7.6v.8M8 7.6v.8M13 7.6v.8",
  download: "M8 2v8M4.5 7L8 10.5 11.5 7M2.5 13.5h11",
}
const DOWNLOADS = {png: "PNG picture", svg: "SVG drawing", csv: "CSV table", nc: "netCDF data"}
const PLOT_COLOURS = {
  light: {ink: "#1d2733", text: "#4b5665", axis: "#9aa4b2", grid: "#e9edf2"},
  dark: {ink: "#e8edf4", text: "#aeb9c8", axis: "#566275", grid: "#27313e"},
}

function icon(element, name, label) {
  element.innerHTML = `<svg viewBox="0 0 16 16" class="${name}" aria-hidden="true"><path d="${ICONS[name]}"/></svg>`
  element.title = label
  element.setAttribute("aria-label", label)
  return element
}

/** Colours are set here, and not sent back, so the theme can follow the system's at once. */
function colourPlot(plot) {
  const chosen = document.documentElement.dataset.theme
  const dark = chosen === "dark" || (chosen !== "light" && matchMedia("(prefers-color-scheme: dark)").matches)
  const [now, other] = dark ? [PLOT_COLOURS.dark, PLOT_COLOURS.light] : [PLOT_COLOURS.light, PLOT_COLOURS.dark]
  const set = (model, values) => model.setv(values, {sync: false})
  for (const part of [...plot.left, ...plot.below, ...plot.right, ...plot.center]) {
    if ("grid_line_color" in part) set(part, {grid_line_color: now.grid})
    if ("major_label_text_color" in part) set(part, {major_label_text_color: now.text})
    if ("title_text_color" in part) set(part, {title_text_color: now.text})
    if ("axis_line_color" in part) {
      set(part, {axis_label_text_color: now.text, axis_line_color: now.axis, major_tick_line_color: now.axis})
    }
  }
  for (const {glyph} of plot.renderers) {
    for (const name of ["line_color", "fill_color", "text_color"]) {
      if (glyph[name]?.value === other.ink) set(glyph, {[name]: {value: now.ink}})
    }
  }
}

component("card", ({model, el, view}) => {
  const plot = view.model.data.plot
  const [title, basis, legend] = [h("h2"), h("span", {class: "basis"}), h("ul", {class: "legend"})]
  const [caption, message] = [h("p", {class: "caption"}), h("p", {class: "message"})]
  const formula = h("div", {class: "formula"})
  const axes = h("p", {class: "caption"})
  const downloads = Object.entries(DOWNLOADS).map(([download, label]) =>
    h("button", {type: "button", onclick: () => model.send_msg({download})}, label))
  const reset = icon(h("button", {type: "button", hidden: true, onclick: () => plot.reset.emit()}), "reset", "Reset the zoom")
  const menu = dropDown(icon(h("summary"), "more", "Formula and downloads"), h("div", {}, formula, axes, h("div", {}, ...downloads)))
  const tools = h("div", {class: "tools"}, reset, menu)
  const canvas = h("div", {class: "plot", role: "img"})
  el.append(h("header", {}, title, basis, tools), legend, h("div", {class: "canvas"}, canvas, touchCover(canvas), message), caption)

  // An axis is painted, so its abbreviations are explained here.
  const labels = plot ? [...plot.left, ...plot.below].map((axis) => axis.axis_label).filter(Boolean) : []
  if (labels.length) axes.append(`${labels.join(" against ")}. Drag on the plot to zoom.`)

  follow(model, ["texts"], () => {
    const {texts} = model
    for (const [name, element] of Object.entries({title, basis, caption, message, formula})) {
      if (element.textContent !== (texts[name] ?? "")) element.textContent = texts[name] ?? ""
    }
    if (legend.dataset.shown !== texts.legend) legend.innerHTML = legend.dataset.shown = texts.legend ?? ""
    canvas.setAttribute("aria-label", `${texts.title}. ${texts.caption}`)
    markAbbreviations(el)
    downloads.at(-1).hidden = !texts.netcdf
  })

  const child = model.get_child("plot")
  if (plot) {
    const recolour = () => (canvas.isConnected ? colourPlot(plot) : window.removeEventListener("themechange", recolour))
    colourPlot(plot)
    window.addEventListener("themechange", recolour)
    canvas.append(child)
    const ranges = [plot.x_range, plot.y_range]
    const moved = ({start, end, reset_start, reset_end}) => Math.abs(start - reset_start) + Math.abs(end - reset_end) > 1e-6 * Math.abs(end - start)
    for (const range of ranges) range.change.connect(() => (reset.hidden = !ranges.some(moved)))
  }
})
