// Runs the explorer in the layout that suits the screen, and again when the other one does.
(() => {
  const charts = JSON.parse(document.getElementById("charts").textContent);
  const isNarrow = matchMedia("screen and (max-width: 56rem)");
  const options = { mode: "vega-lite", actions: false, renderer: "svg", bind: "#controls" };
  let shown = Promise.resolve();

  function show() {
    shown = shown.then(previous => {
      previous?.finalize();
      const spec = { ...charts[isNarrow.matches ? "narrow" : "wide"], datasets: charts.datasets };
      return vegaEmbed("#explorer", spec, options);
    });
  }

  isNarrow.addEventListener("change", show);
  show();
})();
