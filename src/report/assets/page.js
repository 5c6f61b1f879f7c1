// Draws each <canvas data-chart>. A chart has a fixed size in pixels and is scaled like a picture, so it prints as shown.
(() => {
  "use strict";

  const sizes = { wide: [960, 420], strip: [960, 210], half: [468, 310], third: [320, 235] };
  const style = getComputedStyle(document.body);
  Object.assign(Chart.defaults.font, { family: style.fontFamily, size: 12 });
  Chart.defaults.color = "#424a53";

  function tickLabel(value) {
    const rounded = Number(value.toPrecision(7));
    const plain = rounded === 0 || (Math.abs(rounded) >= 1e-3 && Math.abs(rounded) < 1e6);
    return (plain ? String(rounded) : rounded.toExponential().replace("e+", "e")).replace(/^-/, "−");
  }

  // Powers of ten, with 2 and 5 between them where there are few.
  function logarithmicTicks(scale) {
    const steps = scale.max / scale.min < 100 ? [1, 2, 5] : [1];
    scale.ticks = [];
    for (let power = Math.floor(Math.log10(scale.min)); power <= Math.log10(scale.max) + 1e-9; ++power) {
      const values = steps.map((step) => Number(`${step}e${power}`));
      scale.ticks.push(...values.filter((v) => v >= scale.min && v <= scale.max).map((value) => ({ value })));
    }
  }

  // Round values, where Chart.js would count from the edge of the data.
  function linearTicks(scale) {
    const least = (scale.max - scale.min) / scale.options.ticks.maxTicksLimit;
    const step = [1, 2, 5, 10].map((f) => f * 10 ** Math.floor(Math.log10(least))).find((f) => f >= least);
    const first = Math.ceil(scale.min / step - 1e-9);
    const length = Math.floor(scale.max / step + 1e-9) - first + 1;
    scale.ticks = Array.from({ length }, (_, i) => ({ value: (first + i) * step }));
  }

  // Keeps curves off the frame, on each side that the chart leaves open.
  function addMargin(scale) {
    const { min, max, type } = scale.options;
    const margin = 0.04 * (scale.max - scale.min);
    if (min === undefined) scale.min = type === "linear" ? scale.min - margin : scale.min / 1.5;
    if (max === undefined) scale.max = type === "linear" ? scale.max + margin : scale.max * 1.5;
  }

  function scaleOf(axis, mostTicks) {
    return {
      type: axis.log ? "logarithmic" : "linear",
      min: axis.min ?? undefined,
      max: axis.max ?? undefined,
      title: { display: true, text: axis.title, padding: 2 },
      grid: { color: "#eaeef2", borderColor: "#8c959f", tickLength: 5 },
      ticks: { callback: tickLabel, maxRotation: 0, maxTicksLimit: mostTicks, autoSkipPadding: 8 },
      afterBuildTicks: axis.log ? logarithmicTicks : linearTicks,
    };
  }

  function datasetOf(series, index) {
    const points = series.mark === "points";
    const band = series.mark === "band";
    return {
      data: series.x.map((x, i) => ({ x, y: series.y[i] })),
      order: -index,
      showLine: !points,
      fill: band ? "shape" : false,
      backgroundColor: series.colour + (band ? "40" : "c0"),
      borderColor: series.colour,
      borderWidth: points || band ? 0 : 1.6,
      borderDash: series.mark === "dashes" ? [5, 4] : [],
      pointRadius: points ? (series.x.length > 70 ? 1.6 : 2.3) : 0,
      clip: points ? 4 : 1,
    };
  }

  function draw(canvas) {
    if (Chart.getChart(canvas)) return;
    const chart = JSON.parse(canvas.dataset.chart);
    const [width, height] = sizes[canvas.parentElement.className];
    Object.assign(canvas, { width, height });
    const x = { ...scaleOf(chart.x, Math.round(width / 100) + 2), bounds: "data" };
    const y = { ...scaleOf(chart.y, Math.round(height / 60) + 3), bounds: "data", afterDataLimits: addMargin };
    new Chart(canvas, {
      type: "scatter",
      data: { datasets: chart.series.map(datasetOf) },
      options: {
        responsive: false,
        devicePixelRatio: 2,
        animation: false,
        events: [],
        layout: { padding: { top: 6, right: 12 } },
        plugins: { legend: { display: false }, tooltip: { enabled: false } },
        scales: { x, y },
      },
    });
  }

  // Folded charts wait until they are opened: fifty tests have hundreds of them.
  function drawUnfolded() {
    for (const canvas of document.querySelectorAll("canvas[data-chart]")) {
      if (!canvas.closest("details:not([open])")) draw(canvas);
    }
  }

  document.addEventListener("toggle", drawUnfolded, true);
  drawUnfolded();
})();
