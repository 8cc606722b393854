// The address bar. Each finished action is one entry, so that Back and Forward undo and redo.
const address = (() => {
  let [model, marker, timer, steps, asked] = []
  let settled = 0
  let returns = 0

  function write() {
    timer = null
    // Until the server has followed Back or Forward, its query belongs to another entry.
    if (model.returns < returns) return
    const [query, stepped] = [`?${model.query}`, model.steps !== steps]
    steps = model.steps
    if (query !== location.search) {
      // A change that the server took back leaves no step behind.
      const refused = !stepped && query === history.state?.before
      if (stepped) history.pushState({before: location.search}, "", query)
      else history.replaceState(history.state, "", query)
      if (refused) history.back()
    }
    marker.setAttribute("aria-busy", false)
  }

  /** The browser's own work on a new address would hold up the plots, so they go first unless they take long. */
  function writeWhenIdle() {
    const now = performance.now()
    if (now - asked < 500 && (model.busy.length || now - settled < 80)) timer = setTimeout(writeWhenIdle, 40)
    else write()
  }

  function returned() {
    marker.setAttribute("aria-busy", true)
    model.send_msg({query: location.search, returns: ++returns})
  }

  return {
    /** Before a reload: the address gets the newest state, be that the server's or Back's. */
    flush: () => model && write(),
    attach(browserModel, element) {
      [model, marker, steps] = [browserModel, element, browserModel.steps]
      window.addEventListener("popstate", returned)
      follow(model, ["query", "steps", "returns"], () => {
        // Changing the address is slow, and browsers limit how often it may be done.
        marker.setAttribute("aria-busy", true)
        if (!timer) [asked, timer] = [performance.now(), setTimeout(writeWhenIdle, 120)]
      })
      model.on("busy", () => (settled = performance.now()))
    },
  }
})()
