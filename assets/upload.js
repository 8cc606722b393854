// A drop zone. It sends one chunk at a time, and the server may refuse any of them.
const CHUNK_BYTES = 3 * 2 ** 20

function base64Of(blob) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader()
    reader.onload = () => resolve(reader.result.slice(reader.result.indexOf(",") + 1))
    reader.onerror = () => reject(reader.error)
    reader.readAsDataURL(blob)
  })
}

component("upload", ({model, el}) => {
  const input = h("input", {type: "file", class: "hidden-label", multiple: model.several})
  const [label, hint] = [h("span", {}, model.label), h("small", {}, model.hint)]
  const zone = h("label", {class: "drop"}, input, label, hint)
  let answer = null
  model.on("msg:custom", ({accepted}) => answer?.(accepted))
  const ask = (message) => new Promise((resolve) => ((answer = resolve), model.send_msg(message)))

  async function transfer(files, control) {
    const size = files.reduce((sum, file) => sum + file.size, 0)
    if (!(await ask({names: files.map((file) => file.name), size, control}))) return
    let sent = 0
    for (const [index, file] of files.entries()) {
      for (let start = 0; start < file.size; start += CHUNK_BYTES) {
        label.textContent = `Uploading… ${Math.round((100 * sent) / size)}%`
        const part = file.slice(start, start + CHUNK_BYTES)
        if (!(await ask({file: index, chunk: await base64Of(part)}))) return
        sent += part.size
      }
    }
    return ask({done: true})
  }

  async function upload(files, control = "") {
    if (answer || !files.length) return
    const names = files.map((file) => file.name)
    connection.uploads.set(input, names)
    try {
      if ((await transfer(files, control)) && model.held) connection.uploads.set(control || zone, names)
    } catch (error) {
      showNotice({kind: "error", text: `The browser could not read that file: ${error.message}`})
    } finally {
      connection.uploads.delete(input)
      answer = null
      input.value = ""
      label.textContent = model.label
    }
  }

  input.addEventListener("change", () => upload([...input.files]))
  zone.addEventListener("dragover", (event) => (event.preventDefault(), zone.classList.add("over")))
  zone.addEventListener("dragleave", () => zone.classList.remove("over"))
  zone.addEventListener("drop", (event) => {
    event.preventDefault()
    zone.classList.remove("over")
    upload([...event.dataTransfer.files])
  })
  // A form's file control sends what was chosen in it through this zone.
  const chosen = ({detail}) => detail.through === model.label && upload(detail.files, detail.control)
  window.addEventListener("fileschosen", chosen)
  model.on("remove", () => window.removeEventListener("fileschosen", chosen))
  el.append(zone)
  markAbbreviations(hint)
})
