// What all components share, and the two simplest: box and text.
window.clutterscope = {}

const sheet = new CSSStyleSheet()
sheet.replaceSync(document.getElementById("component-style").textContent)

/**
 * At each paint Bokeh writes every renderer's style again, and after each write the browser works out the page's styles anew.
 * This skips a write that changes nothing. The names are private: without them the page is only slower.
 */
function skipSameStyles({style}) {
  const shared = style?.constructor.prototype
  const replace = shared?.replace
  if (!replace || replace.skipsSame) return
  function value(...given) {
    if (given.length > 1 || given[0] !== this.css) replace.apply(this, given)
  }
  Reflect.defineProperty(shared, "replace", {value: Object.assign(value, {skipsSame: true}), configurable: true, writable: true})
}

/** Register a component's render function, under the page's one stylesheet. */
function component(name, render) {
  window.clutterscope[name] = (context) => {
    skipSameStyles(context.view)
    context.el.getRootNode().adoptedStyleSheets = [sheet]
    // Sizes are the stylesheet's business, so drop those that Panel and Bokeh set.
    context.el.removeAttribute("style")
    const {view} = context
    // Panel misses a child that arrives while its parent's view is being built, as a quick result does.
    if (view.child_models.some((child) => !view.get_child_view(child))) {
      view.update_children().then(() => view.invalidate_render())
      return
    }
    context.el.replaceChildren()
    render(context)
  }
}

/** An element. Children that are strings become text, never markup. */
function h(tag, attributes = {}, ...children) {
  const element = document.createElement(tag)
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value)
    else if (value !== undefined && value !== false && value !== "") element.setAttribute(name, value)
  }
  element.append(...children)
  return element
}

/** Run now, and whenever one of the model's parameters changes. */
function follow(model, names, update) {
  for (const name of names) model.on(name, update)
  update()
}

/** A drop-down that closes on Escape, on a choice, and on a click elsewhere. */
function dropDown(summary, body) {
  const menu = h("details", {class: "menu"}, summary, body)
  const outside = (event) => {
    const path = event.composedPath()
    if (!path.includes(menu) || path[0].closest?.("button")) menu.open = false
  }
  menu.addEventListener("toggle", () => {
    document[menu.open ? "addEventListener" : "removeEventListener"]("click", outside)
  })
  menu.addEventListener("keydown", (event) => {
    if (event.key !== "Escape") return
    menu.open = false
    summary.focus()
  })
  return menu
}

component("box", ({model, el, view}) => {
  if (view.model.css_classes.includes("sidebar")) el.append(drawerHandle(el))
  // Each child lays itself out when its size changes. Bokeh would do so again for each box around it.
  // This name is private. If Bokeh stops reading it, the line does nothing, and the page is slower.
  Reflect.defineProperty(view, "layoutable_views", {value: [], configurable: true})
  el.append(...model.get_child("items"))
})

/** A note that grows by a line must not push the plots below it about. It shows whole on release. */
function keepHeightWhileSliding(model, el) {
  const hold = (event) => {
    const sliding = event.type === "pointerdown" && event.composedPath()[0].type === "range"
    el.style.cssText = sliding ? `height: ${el.getBoundingClientRect().height}px; overflow: clip` : ""
  }
  for (const name of ["pointerdown", "pointerup", "pointercancel"]) {
    document.addEventListener(name, hold, true)
    model.on("remove", () => document.removeEventListener(name, hold, true))
  }
}

// The server has escaped everything in `html` that it did not write itself.
// A click on a table row that holds a `data-send` button goes back to the server.
component("text", ({model, el, view}) => {
  if (view.model.css_classes.includes("headline")) keepHeightWhileSliding(model, el)
  follow(model, ["html"], () => {
    // A table that grows with its trials keeps the keyboard's place.
    const [focused, stops] = [el.getRootNode().activeElement, () => [...el.querySelectorAll("abbr[tabindex], .csv")]]
    const [sent, place] = [focused?.dataset?.send, stops().indexOf(focused)]
    el.innerHTML = model.html
    markAbbreviations(el)
    offerTables(el)
    if (sent) el.querySelector(`[data-send="${sent}"]`)?.focus()
    else stops()[place]?.focus({preventScroll: true})
  })
  el.addEventListener("click", (event) => {
    const button = event.target.closest("tr")?.querySelector("[data-send]")
    if (button) model.send_msg({send: button.dataset.send})
  })
})
