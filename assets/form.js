// Native controls from their descriptions. Each maker returns its element, and how to show a value.

/** A long number with the digits that it needs: 5e-14, 1e10, 0.25. */
function brief(text) {
  const value = Number(text)
  if (text === "" || Number.isNaN(value)) return text
  const far = value !== 0 && (Math.abs(value) < 1e-3 || Math.abs(value) >= 1e7)
  return far && value.toExponential().length < text.length + 1 ? value.toExponential().replace("e+", "e") : text
}

function labelFor(spec) {
  const unit = spec.unit ? [" ", h("small", {}, spec.unit)] : []
  return h("label", {for: spec.name}, spec.label, ...unit)
}

function field(spec, ...children) {
  return h("div", {class: `field ${spec.kind}`, title: spec.help}, ...children)
}

function textBox(spec, send) {
  const input = h("input", {type: "text", id: spec.name, autocomplete: "off", spellcheck: "false", disabled: spec.disabled, placeholder: spec.placeholder})
  let typing = false
  input.addEventListener("input", () => (typing = true))
  input.addEventListener("blur", () => (typing = false))
  input.addEventListener("change", () => {
    typing = false
    send(input.value)
  })
  const show = (text) => {
    if (!typing) input.value = ["text", "file"].includes(spec.kind) ? text : brief(text)
  }
  return {input, show}
}

function sliderControl(spec, send) {
  const {input, show} = textBox(spec, send)
  const position = spec.log ? Math.log10 : Number
  const [low, high] = [position(spec.low), position(spec.high)]
  // The track counts whole steps, so that rounding cannot cost it its last one.
  const steps = Math.max(Math.round((high - low) / spec.step), 1)
  const range = h("input", {type: "range", min: "0", max: steps, "aria-label": spec.label, disabled: spec.disabled})
  const text = () => {
    const x = low + ((high - low) * range.valueAsNumber) / steps
    const value = spec.log ? 10 ** x : x
    return String(spec.whole ? Math.round(value) : Number(spec.log ? value.toPrecision(3) : value.toFixed(9)))
  }
  // A held arrow key is a drag too: either is one step for Back.
  let [dragging, unfinished] = [false, false]
  range.addEventListener("pointerdown", () => (dragging = true))
  range.addEventListener("keydown", ({key}) => (dragging = /^(Arrow|Page)/.test(key)))
  range.addEventListener("input", () => {
    show(text())
    send(text(), !dragging)
    unfinished = dragging
  })
  for (const end of ["pointerup", "pointercancel", "touchend", "keyup", "blur"]) {
    range.addEventListener(end, () => {
      if (unfinished) send(text())
      dragging = unfinished = false
    })
  }
  return {
    element: field(spec, labelFor(spec), input, range),
    show(value) {
      show(value)
      range.setAttribute("aria-valuetext", `${value} ${spec.unit ?? ""}`)
      // Where several steps round to one whole number, the thumb must stay on the one it is at.
      if (!dragging && Number(text()) !== Number(value)) {
        range.value = Math.round(((position(Number(value)) - low) / (high - low)) * steps)
      }
    },
  }
}

function textControl(spec, send) {
  const {input, show} = textBox(spec, send)
  return {element: field(spec, labelFor(spec), input), show}
}

function buttonRow(spec, send) {
  const buttons = spec.options.map(([value, label, reason]) =>
    h("button", {type: "button", value, disabled: !!reason, title: reason, onclick: () => (show(value), send(value))}, label))
  let pressed
  // On a narrow screen the row scrolls, and the chosen tab must not lie beyond its edge.
  const reveal = () => {
    if (!pressed || element.scrollWidth <= element.clientWidth) return
    const [row, tab] = [element.getBoundingClientRect(), pressed.getBoundingClientRect()]
    element.scrollLeft += tab.left - row.left - (row.width - tab.width) / 2
  }
  const show = (text) => {
    const before = pressed
    pressed = buttons.find((button) => button.value === text)
    buttons.forEach((button) => button.setAttribute("aria-pressed", button === pressed))
    if (before && pressed !== before && spec.kind === "tabs") reveal()
  }
  const element = h("div", {class: spec.kind, role: "group", "aria-label": spec.label}, ...buttons)
  if (spec.kind === "tabs") new ResizeObserver(reveal).observe(element)
  return {element, show}
}

/** Skips a description that is the same as the last. */
function whenChanged(restyle) {
  let last
  return (spec) => last !== (last = JSON.stringify(spec)) && restyle(spec)
}

/** A list of records, with a box for each number. It travels as `-40:35; 25:35`. */
function rowsControl(spec, send) {
  const [body, rows] = [h("div"), []]
  const noun = spec.noun[0].toUpperCase() + spec.noun.slice(1)
  // What would part one box's text in two is shown to the server as no number.
  const cell = ({input}) => input.value.trim().replace(/\s+(?=dB|deg|°)/g, "").replace(/[\s:;]+/g, "…")
  const report = (kept = rows) => send(kept.map((row) => row.boxes.map(cell).join(":")).join("; "))
  const head = h("div", {}, ...spec.columns.map(([label, unit]) => h("small", {}, `${label} ${unit}`)))
  const add = h("button", {type: "button", onclick: () => (fill([...values(), spec.fresh]), report(), rows.at(-1).boxes[0].input.select())}, `Add a ${spec.noun}`)
  const values = () => rows.map((row) => row.boxes.map(({input}) => input.value))

  function addRow() {
    const name = `${noun} ${rows.length + 1}`
    const boxes = spec.columns.map(([label]) => {
      const box = textBox({kind: "number"}, () => report())
      box.input.setAttribute("aria-label", `${name} ${label.toLowerCase()}`)
      return box
    })
    const place = rows.length
    const remove = () => (add.focus(), fill(values().filter((_, i) => i !== place)), report())
    const element = h("div", {}, ...boxes.map((box) => box.input), h("button", {type: "button", "aria-label": `Remove ${name.toLowerCase()}`, onclick: remove}, "×"))
    rows.push({element, boxes})
    body.append(element)
  }
  function fill(records) {
    while (rows.length > records.length) rows.pop().element.remove()
    while (rows.length < records.length) addRow()
    rows.forEach((row, i) => row.boxes.forEach((box, k) => box.show(records[i][k])))
    head.hidden = !rows.length
    add.disabled = rows.length >= spec.most
  }
  body.append(head)
  return {
    element: h("fieldset", {class: "rows", title: spec.help, style: `--columns: ${spec.columns.length}`}, h("legend", {}, spec.label), body, add),
    show: (text) => fill(text ? text.split(", ").map((record) => record.split(":")) : []),
  }
}

const progressBars = new Set()

const CONTROLS = {
  slider: sliderControl,
  rows: rowsControl,
  number: textControl,
  text: textControl,
  file(spec, send) {
    const {input, show} = textBox(spec, send)
    const choose = () => {
      const chooser = h("input", {type: "file", multiple: true})
      const detail = () => ({through: spec.through, control: spec.name, files: [...chooser.files]})
      chooser.addEventListener("change", () => window.dispatchEvent(new CustomEvent("fileschosen", {detail: detail()})))
      button.chooser = chooser // Some browsers drop an input that nothing refers to.
      chooser.click()
    }
    const button = h("button", {type: "button", "aria-label": `File for ${spec.label}`, onclick: choose}, "File…")
    return {element: field(spec, labelFor(spec), input, button), show}
  },
  tabs: buttonRow,
  segments: buttonRow,
  select(spec, send) {
    const select = h("select", {id: spec.name, onchange: () => send(select.value)})
    const element = field(spec, labelFor(spec), select)
    const show = (text) => (select.selectedIndex = Math.max([...select.options].findIndex((option) => option.value === text), 0))
    // It changes in place, and so keeps the keyboard's focus.
    const restyle = whenChanged((now) => {
      const chosen = select.value
      const groups = new Map()
      select.replaceChildren()
      for (const [value, label, reason, group] of now.options) {
        if (group && !groups.has(group)) groups.set(group, select.appendChild(h("optgroup", {label: group})))
        const parent = groups.get(group) ?? select
        parent.append(Object.assign(h("option", {disabled: !!reason, title: reason}, label), {value}))
      }
      select.setAttribute("aria-label", now.label)
      select.disabled = !!now.disabled
      element.title = now.help
      element.firstChild.replaceWith(labelFor(now))
      show(chosen)
    })
    restyle(spec)
    return {element, show, restyle}
  },
  changes(spec, send) {
    const [summary, body] = [h("summary"), h("div")]
    const element = dropDown(summary, body)
    const reset = (name, text, label) => h("button", {type: "button", "aria-label": label, onclick: () => send(name)}, text)
    const restyle = whenChanged(({label: preset, rows}) => {
      if (body.matches(":focus-within")) (rows.length ? summary : element.parentNode.querySelector("select")).focus()
      element.hidden = !rows.length
      summary.textContent = `${rows.length} ${rows.length === 1 ? "change" : "changes"}`
      const items = rows.map(([name, label, was, now]) =>
        h("li", {}, h("span", {}, label, h("small", {}, `${was} → `, h("b", {}, now))), reset(name, "Reset", `Reset ${label}`)))
      body.replaceChildren(h("ul", {}, ...items), reset("", `Reset all to ${preset}`))
    })
    restyle(spec)
    return {element, restyle}
  },
  switch(spec, send) {
    const box = h("input", {type: "checkbox", id: spec.name, disabled: spec.disabled, onchange: () => send(String(box.checked))})
    return {element: field(spec, box, labelFor(spec)), show: (text) => (box.checked = text === "true")}
  },
  checks(spec, send) {
    const chosen = () => send(boxes.filter((box) => box.checked).map((box) => box.value).join(","))
    const boxes = spec.options.map(([value, , reason]) => h("input", {type: "checkbox", value, disabled: !!reason, onchange: chosen}))
    const rows = spec.options.map(([, label, reason], i) => h("div", {}, h("label", {}, boxes[i], label), reason && h("small", {}, reason)))
    const groups = new Map()
    spec.options.forEach(([, , , name], i) => {
      if (name && !groups.has(name)) groups.set(name, h("details", {}, h("summary", {}, name)))
      groups.get(name)?.append(rows[i])
    })
    return {
      element: h("fieldset", {class: "checks"}, h("legend", {}, spec.label), ...(groups.size ? groups.values() : rows)),
      show(text) {
        for (const box of boxes) {
          const chosen = text.split(",").includes(box.value)
          if (chosen && !box.checked) groups.get(spec.options[boxes.indexOf(box)][3])?.setAttribute("open", "")
          box.checked = chosen
        }
      },
    }
  },
  button(spec, send) {
    const element = h("button", {type: "button", onclick: () => send("")})
    // It changes in place, and so keeps the keyboard's focus.
    const restyle = ({label, help, primary, disabled, key}) => {
      Object.assign(element, {textContent: label, title: help, className: primary ? "primary" : "", disabled: !!disabled})
      element.dataset.key = key ?? ""
    }
    restyle(spec)
    return {element, restyle}
  },
  progress(spec) {
    const [status, bar] = [h("span"), h("progress", {max: 1})]
    progressBars.add(bar)
    const restyle = ({label, share}) => ([status.textContent, bar.value] = [label, share])
    restyle(spec)
    return {element: h("label", {class: "progress"}, status, bar), restyle}
  },
  facts(spec) {
    const rows = spec.rows.map(([name, value]) => h("div", {}, h("dt", {}, name), h("dd", {}, value)))
    return {element: h("dl", {class: "facts", "aria-label": spec.label}, ...rows)}
  },
  note(spec) {
    return {element: h("p", {class: "note"}, spec.label)}
  },
  group(spec) {
    const body = h("div")
    return {element: h("fieldset", {class: "group"}, h("legend", {}, spec.label), body), body}
  },
  fold(spec) {
    const body = h("div")
    return {element: h("details", {class: "fold"}, h("summary", {}, spec.label), body), body}
  },
  menu(spec) {
    const body = h("div")
    return {element: dropDown(h("summary", {}, spec.label), body), body}
  },
}

// Space belongs to a control that was reached with Tab, but not to one that a click left in focus.
let tabbing = false
document.addEventListener("keydown", (event) => (tabbing ||= event.key === "Tab"), true)
document.addEventListener("pointerdown", () => (tabbing = false), true)

component("form", ({model, el, view}) => {
  const made = new Map()
  const kind = view.model.css_classes.join(" ")
  let serial = model.handled

  function place(parent, specs) {
    const elements = specs.map((spec) => {
      const id = `${spec.kind} ${spec.name}`
      const signature = JSON.stringify({...spec, controls: undefined})
      let control = made.get(id)
      if (control?.restyle) control.restyle(spec)
      else if (control?.signature !== signature) {
        const send = (text, final = true) => {
          model.send_msg({name: spec.name, text, final, slid: spec.kind === "slider", serial: ++serial})
          el.setAttribute("aria-busy", true)
          const sent = serial
          // A button does not stay pressed, so it is not pressed again after a reconnection.
          if (!["button", "changes"].includes(spec.kind)) connection.changed({kind, name: spec.name, text}, () => final && model.handled >= sent)
        }
        control = {...CONTROLS[spec.kind](spec, send), signature, send, name: spec.name}
        control.element.dataset.name = spec.name
        made.set(id, control)
      }
      if (control.body) place(control.body, spec.controls)
      return control.element
    })
    // Elements that stay are not touched, so a drag or the focus survives a change beside it.
    for (const child of [...parent.children]) if (!elements.includes(child)) child.remove()
    elements.forEach((element, i) => parent.children[i] === element || parent.insertBefore(element, parent.children[i] ?? null))
  }

  function showValues() {
    el.setAttribute("aria-busy", model.handled < serial)
    for (const control of made.values()) {
      // An echo of an older change must not pull back a control that has moved on since.
      if (control.name in model.values && (!control.filled || model.handled >= serial)) {
        control.show?.(model.values[control.name])
        control.filled = true
      }
    }
  }

  follow(model, ["controls"], () => (place(el, model.controls), markAbbreviations(el), showValues()))
  follow(model, ["values", "handled"], showValues)

  const repeat = (change) => {
    const control = [...made.values()].find((each) => each.name === change.name && each.element.isConnected)
    if (change.kind !== kind || !control) return false
    control.send(change.text)
    return true
  }
  connection.forms.add(repeat)
  model.on("remove", () => connection.forms.delete(repeat))

  const pressByKey = (event) => {
    const typing = event.composedPath()[0].matches?.("input, select, textarea")
    if (typing || event.altKey || event.ctrlKey || event.metaKey || !el.checkVisibility()) return
    if (event.key === " " && tabbing && event.composedPath()[0].matches?.("button, summary, a")) return
    const key = event.key === " " ? `${event.shiftKey ? "Shift+" : ""}Space` : event.key
    const button = [...el.querySelectorAll("button")].find((each) => each.dataset.key?.split(" ").includes(key))
    if (button) (event.preventDefault(), button.click())
  }
  document.addEventListener("keydown", pressByKey)
  model.on("remove", () => document.removeEventListener("keydown", pressByKey))
})
