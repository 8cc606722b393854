// Abbreviations explain themselves where they stand: to a mouse, a finger or the keyboard.

/** Marks those in an element's text. The first of each is underlined, and is a stop for Tab. */
const markAbbreviations = (() => {
  const meanings = JSON.parse(document.getElementById("abbreviations").textContent)
  const terms = Object.keys(meanings).sort((a, b) => b.length - a.length)
  // A lone letter before a hyphen belongs to another word, such as p-value.
  const pattern = new RegExp(`(?<![\\p{L}\\d_'’.-])(${terms.join("|")})(?![\\p{L}\\d_]|(?<=\\b\\w)-|\\.\\w)`, "u")
  const tip = () => document.getElementById("meaning")
  let shown = null

  function show({currentTarget: mark}) {
    shown = mark
    tip().replaceChildren(h("b", {}, mark.textContent), " ", mark.title)
    tip().hidden = false
    const [at, own] = [mark.getBoundingClientRect(), tip().getBoundingClientRect()]
    const below = at.bottom + own.height + 12 < innerHeight
    tip().style.left = `${Math.max(Math.min(at.left - 12, innerWidth - own.width - 8), 8)}px`
    tip().style.top = `${below ? at.bottom + 6 : at.top - own.height - 6}px`
  }
  function hide() {
    if (shown) [shown, tip().hidden] = [null, true]
  }
  function pressed(event) {
    // Else a label would hand the focus to its box, and bring up a phone's keyboard or its files.
    if (["text", "file"].includes(event.currentTarget.closest("label")?.control?.type)) event.preventDefault()
    show(event)
  }
  document.addEventListener("keydown", ({key}) => key === "Escape" && hide())
  for (const type of ["pointerdown", "wheel"]) document.addEventListener(type, hide, {capture: true, passive: true})

  return (element) => {
    const seen = new Set([...element.querySelectorAll("abbr[tabindex]")].filter((each) => !each.closest("details")).map((each) => each.textContent))
    const [walker, texts] = [document.createTreeWalker(element, NodeFilter.SHOW_TEXT), []]
    while (walker.nextNode()) if (pattern.test(walker.currentNode.data)) texts.push(walker.currentNode)
    for (const text of texts) {
      const parent = text.parentElement
      if (parent.closest("abbr, a, button, select, pre, code, svg, .formula")) continue
      const mark = (term) => {
        // What is folded away cannot count on a stop elsewhere being near.
        const stop = !parent.closest("summary") && (!seen.has(term) || !!parent.closest("details"))
        if (stop && !parent.closest("details")) seen.add(term)
        return h("abbr", {title: meanings[term], tabindex: stop && "0", onclick: pressed, onfocus: show, onblur: hide}, term)
      }
      // One span, since the pieces would each be an item of a flex or grid parent.
      text.replaceWith(h("span", {}, ...text.data.split(pattern).map((part, i) => (i % 2 ? mark(part) : part))))
    }
  }
})()
