// The query editor: CodeMirror where it is installed, else the plain text area.

/**
 * @typedef {import('./api.js').Span} Span
 * @typedef {{get: () => string, set: (text: string) => void, point: (span?: Span) => void,
 *   select: (span: Span) => void, refresh: () => void}} Editor
 */

/** @type {(area: HTMLTextAreaElement, changed: () => void) => Editor} */
function plainEditor(area, changed) {
  area.addEventListener('input', changed);
  return {
    get: () => area.value,
    set(text) {
      area.value = text;
      changed();
    },
    point() {},
    select({ start, end }) {
      area.focus();
      area.setSelectionRange(start, end);
    },
    refresh() {},
  };
}

/** @type {(area: HTMLTextAreaElement, changed: () => void) => Editor} */
export function makeEditor(area, changed) {
  if (typeof CodeMirror === 'undefined') return plainEditor(area, changed);
  const mirror = CodeMirror.fromTextArea(area, {
    mode: 'application/sparql-query',
    theme: 'ltcost',
    lineNumbers: true,
    lineWrapping: true,
    matchBrackets: true,
    screenReaderLabel: 'SPARQL query',
    // Tab moves on, so that the editor is no trap for the keyboard.
    extraKeys: { Tab: false, 'Shift-Tab': false },
  });
  mirror.on('change', changed);
  return {
    get: () => mirror.getValue(),
    set: (text) => mirror.setValue(text),
    point(span) {
      for (const mark of mirror.getAllMarks()) if (mark.className === 'pointed') mark.clear();
      if (span) mirror.markText(mirror.posFromIndex(span.start), mirror.posFromIndex(span.end), { className: 'pointed' });
    },
    select({ start, end }) {
      mirror.focus();
      mirror.setSelection(mirror.posFromIndex(start), mirror.posFromIndex(end));
    },
    refresh: () => mirror.refresh(),
  };
}
