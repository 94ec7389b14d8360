// The viewer's state, and the entry point that Streamlit calls whenever Python sends data.

import { Brushes } from "./brushes.js";
import { Camera } from "./camera.js";
import { actionsOf, fillControls, overlayNames, showControls, wireControls } from "./controls.js";
import { draw } from "./draw.js";
import { listen } from "./gestures.js";
import { applyGuide, wireGuide } from "./guide.js";
import { panesOf, showLabels } from "./panes.js";
import { showReadout } from "./readout.js";
import { TileStore, unpack } from "./tiles.js";

const REPORT_AFTER_MS = 400;
const views = new WeakMap(); // by root element
const remembered = new Map(); // by key: it outlives a view, so zoom survives a change of page

class View {
  choices = { wipe: 0.5, flipped: false, step: Infinity, tool: "move", size: 9, channel: "" };
  arrivals = Promise.resolve();
  unpacking = 0;
  unanswered = []; // the pixels chosen since Python last moved the marker
  listeners = new AbortController();

  constructor(root) {
    this.root = root;
    this.part = (name) => root.querySelector(`.${name}`);
    this.button = (action) => root.querySelector(`[data-action=${action}]`);
    this.canvas = root.querySelector("canvas");
    this.tiles = new TileStore((names) => this.tell("need", names));
    this.brushes = new Brushes(this);
    this.actions = actionsOf(this);
    listen(this, this.listeners.signal);
    wireControls(this, this.listeners.signal);
    wireGuide(this, this.listeners.signal);
    this.resizes = new ResizeObserver(() => this.refresh());
    this.resizes.observe(this.canvas);
  }

  get range() {
    const { range } = this.choices;
    return Array.isArray(range) ? range : (this.scene.levels?.[range] ?? [0, 1]);
  }

  get replaying() {
    return Boolean(this.scene.replay) && this.choices.step <= this.scene.replay.steps;
  }

  // Messages are unpacked in order, and the old picture stays up until the new one is ready.
  receive(data) {
    this.unpacking++;
    this.root.ariaBusy = true;
    this.arrivals = this.arrivals.then(async () => {
      const { scene, tiles } = await unpack(data);
      const shown = [...scene.layers, ...scene.overlays, scene.replay, scene.replay?.before];
      this.tiles.receive(tiles, new Set([scene.regions, ...shown.map((layer) => layer?.source)]), scene.edits);
      this.brushes.confirm(scene.history);
      this.adopt(scene);
      fillControls(this);
      this.refresh();
    }).catch(reportError).finally(() => this.unpacking--);
  }

  // Keep the user's choices, except where Python has changed its own or they no longer apply.
  adopt(scene) {
    const earlier = remembered.get(scene.key);
    const before = earlier?.scene;
    const choices = Object.assign(this.choices, earlier?.choices);
    const sameSize = before?.rows === scene.rows && before?.cols === scene.cols;
    this.camera = sameSize ? earlier.camera : new Camera(scene.rows, scene.cols);
    let start = before?.start;
    if (scene.waiting && before && !before.waiting) {
      const { mode, left, right, overlay } = choices;
      this.paused = { start, choices: { mode, left, right, overlay } };
    } else if (!scene.waiting && this.paused) {
      Object.assign(choices, this.paused.choices);
      [start, this.paused] = [this.paused.start, null];
    }
    for (const [name, value] of Object.entries(scene.start)) {
      if (value !== start?.[name]) Object.assign(choices, { [name]: value, flipped: false });
    }
    for (const side of ["left", "right"]) {
      if (!scene.layers.some(({ name }) => name === choices[side])) choices[side] = scene.start[side];
    }
    if (scene.layers.length < 2) choices.mode = "single";
    if (choices.overlay && !overlayNames(scene).includes(choices.overlay)) choices.overlay = scene.start.overlay;
    const kindOf = (levels) => levels && `${levels.dim} ${levels.full}`;
    if (!sameSize || kindOf(scene.levels) !== kindOf(before.levels)) {
      choices.range = scene.levels?.dim ? "stretch" : "full";
    }
    if (scene.replay?.source !== before?.replay?.source) [choices.step, this.playing] = [Infinity, null];
    if (!this.scene || String(scene.marker) !== String(before.marker)) {
      // The answer to an earlier key press must not move the marker back.
      const answered = this.unanswered.indexOf(String(scene.marker));
      this.unanswered = answered < 0 ? [] : this.unanswered.slice(answered + 1);
      if (answered < 0) this.marker = scene.marker;
    }
    if (this.unanswered.at(-1) === String(scene.marker)) this.unanswered = [];
    if (!sameSize) this.pointed = this.place = null;
    this.scene = scene;
    remembered.set(scene.key, { scene, choices, camera: this.camera });
  }

  point(pixel, byKeyboard = false) {
    Object.assign(this, { pointed: pixel, byKeyboard });
  }

  choose() {
    if (!this.scene.clickable || !this.pointed || this.brushes.active) return;
    if (this.scene.history) return this.tell("click", this.pointed); // a picture with brushes has no marker
    if (String(this.pointed) !== String(this.marker)) this.unanswered.push(String(this.pointed));
    this.marker = this.pointed;
    this.tell("click", this.pointed);
  }

  refresh() {
    this.root.ariaBusy = true;
    this.frame ??= requestAnimationFrame(() => {
      this.frame = null;
      if (this.scene && this.canvas.clientWidth) this.render();
    });
  }

  render() {
    const { canvas, camera, root, tiles } = this;
    const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((side) => Math.round(side * devicePixelRatio));
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    camera.resize(...panesOf(this)[0].box.slice(2));
    applyGuide(this);
    tiles.track(() => {
      draw(this);
      showReadout(this, this.part("readout"));
    });
    showControls(this);
    showLabels(this);
    this.reportVisible();
    root.ariaBusy = this.unpacking > 0 || tiles.missing.size > 0 || this.brushes.pending.length > 0;
    root.dataset.view = JSON.stringify({ origin: camera.origin, scale: camera.scale });
  }

  // Tell Python which part is in view, once that stops changing.
  reportVisible() {
    clearTimeout(this.reportTimer);
    const { visible } = this.camera;
    if (!this.scene.reportView || String(visible) === this.reported) return;
    this.reportTimer = setTimeout(() => {
      this.reported = String(visible);
      this.tell("visible", visible);
    }, REPORT_AFTER_MS);
  }

  close() {
    clearTimeout(this.reportTimer);
    this.brushes.stop();
    this.listeners.abort();
    this.resizes.disconnect();
    this.tiles.stop();
    this.playing = null;
    views.delete(this.root);
  }
}

export default function mount({ data, parentElement, setTriggerValue }) {
  const root = parentElement.querySelector(".viewer");
  if (!views.has(root)) views.set(root, new View(root));
  const view = views.get(root);
  view.tell = setTriggerValue;
  view.receive(data);
  return () => view.close();
}
