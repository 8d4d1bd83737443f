// Finding one's way: the first visit's questions, the manual's page for each tab, and headlines for a screen reader.
(() => {
  const QUIET_MS = 700 // a dragged slider is announced once, when it has come to rest
  const { byId, stored } = skycore
  const isFresh = () => [...new URLSearchParams(location.search).keys()].every((key) => key === "v" || key === "theme")
  let timer, said

  addEventListener("click", (event) => {
    const { target } = event, starter = target.closest?.("#welcome a")
    if (target.id === "dismiss-welcome") {
      stored.skycoreWelcomed = "yes"
      byId("welcome").hidden = true
      byId("main").focus()
    } else if (target.id === "skip") {
      event.preventDefault() // a fragment in the address would count as a step of the history
      byId("main").focus()
    } else if (starter && !(event.ctrlKey || event.metaKey || event.shiftKey)) {
      event.preventDefault()
      byId("welcome").hidden = true
      skycore.request({ kind: "open", value: starter.search.slice(1) })
      if (starter.search.includes("antenna=")) byId("field-antenna").closest("details").open = true
    }
  })

  function welcome() {
    byId("welcome").hidden = !isFresh() || Boolean(stored.skycoreWelcomed)
  }

  addEventListener("popstate", welcome)

  function announce() {
    const headline = [...document.querySelectorAll("main .verdict")].find((each) => each.checkVisibility({ visibilityProperty: true }))
    const text = headline?.textContent.trim()
    if (text && text !== said) byId("announced").textContent = said = text
  }

  skycore.on("patched", () => {
    // It stays while a newcomer tries the sliders, so that nothing moves under their hand.
    if (timer === undefined) welcome()
    byId("manual").search = `?manual=${byId(document.body.dataset.tab).dataset.manual}`
    clearTimeout(timer)
    timer = setTimeout(announce, QUIET_MS)
  })
})();
