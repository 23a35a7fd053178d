// Runs while the site is built, after MathJax's own files. No reader's browser loads it.
"use strict";
const { adaptors, core, handlers, input, output, mathjax } = MathJax._;
const adaptor = adaptors.liteAdaptor.liteAdaptor();
handlers.html_ts.RegisterHTMLHandler(adaptor);

const tex = new input.tex_ts.TeX({
  packages: ["base", "ams", "boldsymbol", "cancel", "color"],
  formatError(_, error) {
    throw new Error(error.message);
  },
});
const font = new output.chtml.fonts.tex_ts.TeXFont({ fontURL: "FONT_FOLDER" });
const html = new output.chtml_ts.CHTML({ font, matchFontHeight: false });
const page = mathjax.mathjax.document("", { InputJax: tex, OutputJax: html });
const serialiser = new core.MmlTree.SerializedMmlVisitor.SerializedMmlVisitor();

/** Return a formula as HTML for the eye, as MathML for a screen reader, and its width in ems. */
function typeset(source) {
  const item = new page.options.MathItem(source, tex, false);
  item.start.node = adaptor.body(page.document);
  item.setMetrics(16, 8, 1e6, 1e6, 1);
  try {
    item.convert(page);
  } catch (error) {
    return { error: error.message };
  }
  return {
    seen: adaptor.outerHTML(item.typesetRoot),
    spoken: serialiser.visitTree(item.root),
    width: html.getBBox(item, page).w,
  };
}

/** Return the style sheet for what has been typeset since the last call. */
function styles() {
  const sheet = adaptor.textContent(html.styleSheet(page));
  html.clearCache();
  return sheet;
}
