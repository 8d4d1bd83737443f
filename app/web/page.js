// Brings the page's native controls to life. It sends events to app/page.py and applies the patches that come back.
window.skycore = (() => {
  const PATIENCE_MS = 400, SAME_GESTURE_MS = 1000, PLAY_STEP_HOURS = 0.1, PLAY_FRAME_MS = 50
  const byId = (id) => document.getElementById(id)
  const all = (selector) => [...document.querySelectorAll(selector)]
  const inputsOf = (name) => all(`[data-field="${name}"]`)
  const isVisible = (element) => element.checkVisibility()
  const isTyped = (input) => input.type === "text" || input.type === "textarea"
  const values = {}, waiting = new Map(), touched = new Set(), early = [], chores = [], events = new EventTarget()
  const emit = (name) => events.dispatchEvent(new Event(name))
  let bridge, sent = 0, answered = 0, sentAt = 0, timer, gesture, isPointerDown = false, seat

  const stored = (() => { try { return localStorage } catch { return {} } })()
  const prefersDark = matchMedia("(prefers-color-scheme: dark)").matches
  const linkedTheme = new URLSearchParams(location.search).get("theme")
  document.documentElement.dataset.theme = linkedTheme ?? stored.skycoreTheme ?? (prefersDark ? "dark" : "light")

  // Sending. One edit is in flight at a time and only each control's newest value waits, so nothing queues up.

  function send(event) {
    if (!event.quiet) byId("aside-said")?.remove()
    sentAt = performance.now()
    bridge.send_msg({ ...event, id: ++sent })
  }

  function sendWaiting(regardless) {
    clearTimeout(timer)
    if (!bridge || !waiting.size) return
    if (!regardless && answered < sent && performance.now() - sentAt < PATIENCE_MS) {
      timer = setTimeout(sendWaiting, PATIENCE_MS)
      return
    }
    for (const [name, value] of waiting) send({ kind: "edit", name, value })
    waiting.clear()
  }

  function edit(name, value, source) {
    beginGesture(source)
    touched.add(name)
    waiting.set(name, value)
    if (source?.type === "range") showValue(name, value)
    sendWaiting()
  }

  function request(event) {
    if (!event.quiet) beginGesture()
    if (!bridge) return early.push(event)
    sendWaiting(true)
    send(event)
  }

  // A gesture is the edits of one drag, one run of Play, or one slider's keys in quick succession.
  function beginGesture(source) {
    const now = performance.now()
    const goesOn = source && source === gesture?.source && (isPointerDown || source.id === "play" || now - gesture.at < SAME_GESTURE_MS)
    if (goesOn) return gesture.at = now
    emit("gesture")
    gesture = source && { source, at: now }
  }

  // Showing

  function showValue(name, value) {
    if (name === "tab") return showTab(value)
    const list = inputsOf(name).find((input) => input.dataset.typed)
    const isListed = (select) => [...select.options].some((option) => option.value === value && !option.className)
    for (const input of inputsOf(name)) {
      if (input.type === "radio") input.checked = input.value === value
      else if (input.type === "checkbox") input.checked = value === "true"
      else if (input.type === "range") input.value = value === "" ? input.min : value
      else if (isTyped(input)) { if (!input.dataset.typing) input.value = list && isListed(list) ? "" : value }
      else {
        input.querySelector(".own")?.remove()
        if (!isListed(input)) input.add(Object.assign(new Option(input.dataset.typed ?? value, value), { className: "own" }))
        input.value = value
        if (input.closest("aside")) input.title = input.querySelector(".own")?.text ?? "" // a file's name may be cut short
      }
    }
  }

  function showTab(name) {
    document.body.dataset.tab = name
    for (const tab of all("[role=tab]")) {
      tab.ariaSelected = tab.dataset.tab === name
      byId(tab.dataset.tab).hidden = tab.dataset.tab !== name
    }
  }

  // A place for a sentence: under the row of the control that caused it, or else at the top of the page.
  function placeAfter(cause, id) {
    byId(id)?.remove()
    const place = Object.assign(document.createElement("p"), { id, className: "error made", role: "alert" })
    const row = cause?.closest(".view > .toolbar, form > .toolbar, dialog .row, dialog > label, figcaption") ?? cause?.closest(".toolbar, .row")
    if (!row) place.classList.add("banner")
    ;(row ?? byId("error-page")).after(place)
    return place
  }

  function say(place, sentence) {
    place.textContent = sentence
    if (!sentence) return
    if (!place.closest("dialog")) document.querySelector("dialog[open]")?.close()
    place.closest("details")?.setAttribute("open", "")
    requestAnimationFrame(() => place.scrollIntoView({ block: "nearest" }))
  }

  // It stays until the visitor next does something.
  const sayBeside = (cause, sentence) => say(placeAfter(cause, "aside-said"), sentence)

  function showError(name, sentence) {
    const id = `error-${name}`
    for (const input of inputsOf(name)) input.ariaInvalid = Boolean(sentence)
    if (byId(id) && !byId(id).classList.contains("made")) say(byId(id), sentence)
    else if (sentence) say(placeAfter(all(`[data-field="${name}"], [data-upload="${name}"]`).find(isVisible), id), sentence)
    else byId(id)?.remove()
  }

  function showProgress(lane, fraction) {
    const bar = byId(`progress-${lane}`)
    if (bar) Object.assign(bar, { hidden: fraction === null, value: Math.max(fraction, 0.04) })
  }

  const handlers = {
    value(name, value) { values[name] = value; touched.add(name) },
    error: showError,
    progress: showProgress,
    html(id, html) {
      const slot = byId(id)
      if (!slot) return
      slot.innerHTML = html.trim()
      // Controls and choices that have just been made do not yet show their values.
      for (const input of [slot.closest("[data-field]"), ...slot.querySelectorAll("[data-field]")]) {
        if (input?.dataset.field in values) touched.add(input.dataset.field)
      }
    },
    text(id, text) { byId(id).textContent = text; if (id.endsWith("-summary")) byId(id).title = text },
    hidden(id, hidden) { byId(id).hidden = hidden },
    max(name, high) { for (const input of inputsOf(name)) input.max = high; touched.add(name) },
    refused(_, { name, sentence }) {
      const buttons = all("[data-download]").filter((button) => button.dataset.download === name)
      sayBeside(buttons.find((button) => button.closest("dialog[open]")) ?? buttons.find(isVisible), sentence)
    },
    disabled(name, reason) {
      for (const input of inputsOf(name)) input.disabled = Boolean(reason)
      const tip = byId(`tip-${name}`)
      if (tip) tip.textContent = reason || tip.dataset.tip
    },
    stale(_, stale) { document.body.classList.toggle("stale", stale) },
    seat(_, cookie) { seat = cookie },
    answered(_, id) { answered = id },
  }

  function apply(patch) {
    const entries = [...(patch instanceof Map ? patch : Object.entries(patch))], errors = []
    for (const [key, value] of entries) {
      const [kind, name] = key.split(":")
      kind === "error" ? errors.push([name, value]) : handlers[kind](name, value)
    }
    // Only once every edit is answered, or a control would jump back under the visitor's hand.
    if (!waiting.size && answered >= sent) {
      for (const name of touched) showValue(name, values[name])
      touched.clear()
    }
    for (const [name, sentence] of errors) showError(name, sentence)
    emit("patched")
    sendWaiting()
  }

  // Buttons

  function play() {
    if (byId("play").ariaPressed !== "true") return
    if (!isVisible(byId("play"))) return stopPlaying()
    const drawn = !all(".view > progress").some(isVisible) // a slow frame is waited for
    if (answered === sent && !waiting.size && drawn) {
      edit("lst_hours", ((Number(values.lst_hours) + PLAY_STEP_HOURS + 1e-9) % 24).toFixed(1), byId("play"))
    }
    play.timer = setTimeout(play, PLAY_FRAME_MS)
  }

  function stopPlaying() {
    byId("play").ariaPressed = false
    clearTimeout(play.timer)
  }

  function switchTheme() {
    const root = document.documentElement
    stored.skycoreTheme = root.dataset.theme = root.dataset.theme === "dark" ? "light" : "dark"
    // The plots read their colours from the page's variables as they are drawn.
    for (const view of Bokeh.index.query((each) => each.model.type === "Figure")) view.request_repaint()
  }

  function namePin(slot, name) {
    const form = byId("pin-dialog").querySelector("form")
    form.elements.slot.value = slot
    form.elements.name.value = name
    byId("pin-dialog").showModal()
  }

  function clicked(button) {
    const data = button.dataset
    if (data.tab) { showTab(data.tab); edit("tab", data.tab) }
    else if (data.reset) edit(data.reset, "")
    else if (data.set) edit(data.set, data.value)
    else if (data.action) request({ kind: "action", name: data.action, value: data.value ?? "" })
    else if (data.dialog) byId(data.dialog).showModal()
    else if ("rename" in data) namePin(data.rename, data.rename === "" ? "" : button.textContent)
    else if (button.id === "theme") switchTheme()
    else if (button.id === "play" && button.ariaPressed === "true") stopPlaying()
    else if (button.id === "play") {
      beginGesture()
      button.ariaPressed = true
      play()
    }
    if ("close" in data) button.closest("dialog").close()
  }

  function submit(form) {
    request({ kind: "action", name: form.dataset.action, value: Object.fromEntries(new FormData(form)) })
  }

  addEventListener("click", ({ target }) => { const button = target.closest?.("button"); if (button) clicked(button) })
  addEventListener("submit", (event) => { if (event.target.method !== "dialog") event.preventDefault(); submit(event.target) })
  addEventListener("pointerdown", () => { beginGesture(); isPointerDown = true }, true)
  for (const name of ["pointerup", "pointercancel"]) addEventListener(name, () => { isPointerDown = false }, true)
  addEventListener("input", ({ target }) => {
    if (target.type === "range") edit(target.dataset.field, target.value, target)
    else if (isTyped(target) && target.dataset.field) target.dataset.typing = "yes"
  })
  addEventListener("focusout", ({ target }) => { delete target.dataset?.typing })
  addEventListener("change", ({ target }) => {
    delete target.dataset.typing
    if (target.form?.hasAttribute("data-live") && !target.dataset.field) submit(target.form)
    else if (target.dataset.field && target.type !== "range") {
      edit(target.dataset.field, target.type === "checkbox" ? String(target.checked) : target.value.trim())
    }
  })
  addEventListener("keydown", (event) => {
    const { target, key } = event
    if (target.role === "tab") {
      const next = { ArrowLeft: target.previousElementSibling, ArrowRight: target.nextElementSibling }[key]
      if (next) { next.focus(); next.click() }
    } else if (target.dataset?.field === "preset" && /^(Arrow.*|Page.*|Home|End|\S)$/.test(key) && !(event.ctrlKey || event.metaKey || event.altKey)) {
      // A key would choose from the closed list, and so replace the whole scenario unseen.
      event.preventDefault()
      target.showPicker?.()
    }
  })

  // Bokeh puts a root that arrives after the page at the end of the body. It belongs in its card.
  function placeRoots() {
    for (const view of Bokeh.index.roots) {
      if (view.el?.parentNode === document.body) byId(`${view.model.name}-plot`)?.append(view.el)
    }
  }

  // The address and this browser's store hold the whole review, so after a lost connection it is enough to reload.
  async function comeBack() {
    byId("offline").hidden = false
    for (const part of all("header, aside, section, #pins")) part.inert = true
    document.querySelector("dialog[open]")?.close()
    const probe = document.querySelector("script[src*='bokeh']").src
    const answer = await fetch(probe, { method: "HEAD", cache: "no-store" }).catch(() => null)
    if (answer?.ok) location.reload()
    else setTimeout(comeBack, 1500)
  }

  // The server gives this page's seat to the one that replaces it, even if it is full.
  addEventListener("beforeunload", () => {
    emit("leaving")
    document.cookie = `${seat}; max-age=10; samesite=strict`
  })

  // With several processes the websocket may reach one that is full, whose document has no bridge.
  const watch = setInterval(() => {
    if (bridge) clearInterval(watch)
    else if (window.Bokeh?.documents?.[0]?.roots().length === 0) location.reload()
  }, 5000)

  function connect(model, bokehDocument) {
    if (bridge) return
    bridge = model
    new MutationObserver(() => setTimeout(placeRoots)).observe(document.body, { childList: true })
    placeRoots()
    model.on("msg:custom", apply)
    bokehDocument.on_event("connection_lost", () => { if (byId("offline").hidden) setTimeout(comeBack, 500) })
    send({ kind: "ready", quiet: true })
    emit("connected")
    for (const event of early) request(event)
    sendWaiting(true)
  }

  return {
    apply, byId, connect, edit, emit, handlers, request, sayBeside, showProgress, stopPlaying, stored,
    on: (name, listener) => events.addEventListener(name, listener),
    busyWhile: (chore) => chores.push(chore),
    get gesture() { return gesture },
    get isAnswered() { return sent > 0 && answered === sent },
    get settled() { return this.isAnswered && !waiting.size && !chores.some((chore) => chore()) },
  }
})();
