// Every table on a page downloads as CSV.

/** A number as a spreadsheet reads one. Any other text stays text, and never runs as a formula. */
function csvCell(shown) {
  const text = shown.replace(/\s+/g, " ").trim()
  if (/^[+−-]?(\d+|\d{1,3}(,\d{3})+)(\.\d+)?%?$/.test(text)) return text.replace("−", "-").replace(/[+,]/g, "")
  const [, mantissa = "1", power] = /^(?:([\d.]+)×)?10([⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+)$/.exec(text) ?? []
  if (power) return `${mantissa}e${power.normalize("NFKC").replace("−", "-")}`
  const safe = /^[=+@-]/.test(text) ? `'${text}` : text
  return `"${safe.replaceAll('"', '""')}"`
}

function offerTables(element) {
  for (const table of element.querySelectorAll("table")) {
    const frame = table.closest(".table") ?? table
    const title = frame.getAttribute("aria-label") ?? "Table"
    const save = () => {
      const cells = (row) => [...row.cells].flatMap((cell) => [csvCell(cell.innerText), ...Array(cell.colSpan - 1).fill("")])
      const lines = [...table.rows].map((row) => `${cells(row).join(",")}\r\n`)
      saveBlob(`${title.toLowerCase().match(/[a-z\d]+/g)?.join("-") ?? "table"}.csv`, new Blob(["\uFEFF", ...lines]))
    }
    const tools = h("div", {class: "tools"}, icon(h("button", {type: "button", class: "csv", onclick: save}), "download", `Download as CSV: ${title}`))
    if (frame.previousElementSibling?.matches("header")) frame.previousElementSibling.append(tools)
    else frame.before(h("header", {}, tools))
  }
}
