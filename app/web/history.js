// The address follows the review, and Back and Forward step through its changes. A drag, or a run of Play, is one step.
(() => {
  const REWRITE_MS = 150 // browsers limit how often the address may change
  // `link` fits in an address. `whole` is set only if the link had to leave something out.
  let link, whole, written, writtenGesture, timer, isRestoring = true
  const reloaded = history.state?.whole
  // The views that have been looked at, which the report holds. A link that is opened afresh starts with none.
  let seen = history.state?.seen ?? ""

  function write() {
    clearTimeout(timer)
    timer = undefined
    if (link === undefined || (written === (whole || link) && !isRestoring)) return
    const gesture = skycore.gesture
    const isStep = !isRestoring && (!gesture || gesture !== writtenGesture)
    history[isStep ? "pushState" : "replaceState"]({ whole, seen }, "", `?${link}`)
    written = whole || link
    writtenGesture = isRestoring ? undefined : gesture
  }

  Object.assign(skycore.handlers, {
    query(_, text) { link = text },
    whole(_, text) { whole = text },
    seen(_, names) { if (names) history.replaceState({ ...history.state, seen: seen = names }, "") },
  })

  skycore.on("connected", () => {
    if (seen) skycore.request({ kind: "seen", value: seen, quiet: true })
    if (reloaded) skycore.request({ kind: "open", value: reloaded })
  })
  skycore.on("gesture", () => { if (timer) write() })
  skycore.on("leaving", () => { if (timer) write() })
  skycore.on("patched", () => {
    if (isRestoring) {
      if (!skycore.isAnswered) return
      write()
      isRestoring = false
    } else if (skycore.gesture && skycore.gesture === writtenGesture) timer ??= setTimeout(write, REWRITE_MS)
    else write()
  })

  addEventListener("popstate", ({ state }) => {
    clearTimeout(timer)
    timer = undefined
    isRestoring = true
    skycore.stopPlaying()
    skycore.request({ kind: "open", value: state?.whole || location.search.slice(1) })
  })

  addEventListener("click", async ({ target }) => {
    if (target.id !== "copy-link") return
    write()
    if (whole) skycore.sayBeside(target, "This review is too long for a link, so the link leaves some of it out. Export has all of it as one file.")
    try {
      await navigator.clipboard.writeText(location.href)
      target.textContent = "Copied"
      setTimeout(() => { target.textContent = "Copy link" }, 1500)
    } catch {
      prompt("Copy this link:", location.href)
    }
  })
})();
