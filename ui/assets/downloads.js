// While the page runs again, an old download button has the previous result, which the server may
// have released. So a press waits until the button has been drawn again.
if (!window.impulseLabHoldsDownloads) {
  window.impulseLabHoldsDownloads = true;
  const isOld = (button) => button?.closest("[data-stale=true]");
  let timer;
  document.addEventListener("click", (event) => {
    const button = event.target.closest?.("[data-testid=stDownloadButton] button");
    if (!isOld(button)) return;
    event.stopPropagation();
    clearInterval(timer);
    timer = setInterval(() => {
      if (button.isConnected && isOld(button)) return;
      clearInterval(timer);
      button.click();
    }, 100);
  }, { capture: true });
}
