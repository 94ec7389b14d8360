// A run that is stopped before it draws the notice of ui/interruption.py leaves a blank page, with
// none of the app's style sheets. This one belongs to the document, so it stays.
if (!window.impulseLabExplainsBlankPage) {
  window.impulseLabExplainsBlankPage = true;
  const sheet = new CSSStyleSheet();
  sheet.replaceSync(`
    [data-test-script-state=notRunning]
      [data-testid=stMainBlockContainer]:not(:has(h1, button, [data-testid=stAlert]))::before {
      content: "You stopped this page before it began. Choose it in the list of pages to open it.";
    }`);
  document.adoptedStyleSheets = [...document.adoptedStyleSheets, sheet];
}
