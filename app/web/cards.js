// Two savings inside Bokeh that together halve the time to draw a frame. Without them the page is only slower.
addEventListener("DOMContentLoaded", () => {
  // It rewrites a style sheet for every layer, nearly always with the same text, so the browser restyles them all.
  const sheets = window.Bokeh?.require("core/dom").InlineStyleSheet?.prototype, update = sheets?._update
  if (update) sheets._update = function unlessSame(css) { if (css !== this.css) update.call(this, css) }

  // For every line and label it asks whether the page's styles override it. They change only with the theme.
  const visuals = window.Bokeh?.require("core/visuals/visual").VisualProperties?.prototype
  const ask = visuals?._get_css_value, answers = new Map()
  if (ask) visuals._get_css_value = function remembered(name) {
    const key = `${document.documentElement.dataset.theme} ${this.obj.model.type} ${this.css_prefix}${name}`
    if (answers.has(key)) return answers.get(key)
    const answer = ask.call(this, name)
    if (this.obj.el.isConnected) answers.set(key, answer)
    return answer
  }
});
