// The tiles that have arrived, and asking Python for the others. See ../tiles.py.

export const TILE = 512;
const MOST_TILES = 160;
const ASK_AFTER_MS = 80;
const ASK_AGAIN_AFTER_MS = 2500;
const ARRAYS = {
  uint8: Uint8Array, uint16: Uint16Array, uint32: Uint32Array, uint64: BigUint64Array,
  int8: Int8Array, int16: Int16Array, int32: Int32Array, int64: BigInt64Array,
  float32: Float32Array, float64: Float64Array,
};

export function topLevel({ rows, cols }) {
  return Math.max(0, Math.ceil(Math.log2(Math.max(rows, cols) / (2 * TILE))));
}

// The first byte says whether the rest is deflated.
async function unpacked(bytes) {
  if (!bytes[0]) return bytes.slice(1).buffer;
  const stream = new Response(bytes.subarray(1)).body.pipeThrough(new DecompressionStream("deflate"));
  return new Response(stream).arrayBuffer();
}

function bitsOf(buffer, count) {
  const [bytes, bits] = [new Uint8Array(buffer), new Uint8Array(count)];
  for (let i = 0; i < count; i++) bits[i] = (bytes[i >> 3] >> (7 - (i & 7))) & 1;
  return bits;
}

export async function unpack(data) {
  const bytes = new Uint8Array(data);
  let end = 4 + new DataView(bytes.buffer).getUint32(0, true);
  const header = JSON.parse(new TextDecoder().decode(await unpacked(bytes.subarray(4, end))));
  const tiles = header.tiles.map(async ({ name, box, shape, dtype, length, notes }) => {
    const buffer = await unpacked(bytes.subarray(end, (end += length)));
    const [rows, cols, channels] = shape;
    const values = dtype === "bool" ? bitsOf(buffer, rows * cols * channels) : new ARRAYS[dtype](buffer);
    return { name, box, rows, cols, channels, values, notes, paintings: new Map() };
  });
  return { scene: header.scene, tiles: await Promise.all(tiles) };
}

function editsOn(name, edits) {
  const [source, level, row, col] = name.split("/");
  const reach = TILE << level;
  const overlaps = ([top, left, bottom, right]) =>
    top < (+row + 1) * reach && bottom > row * reach && left < (+col + 1) * reach && right > col * reach;
  return Object.entries(edits[source] ?? {}).filter(([, box]) => overlaps(box));
}

const sameEdits = (some, others) => String(some.map(String).sort()) === String(others.map(String).sort());

// Paste a patch into its tile, which is then up to date for the edits of that box.
function paste(patch, tile, edits) {
  const [, level, row, col] = patch.name.split("/");
  const [top, left] = [row, col].map((index, axis) => Math.max((patch.box[axis] >> level) - index * TILE, 0));
  const length = patch.cols * patch.channels;
  for (let y = 0; y < patch.rows; y++) {
    tile.values.set(patch.values.subarray(y * length, (y + 1) * length), ((top + y) * tile.cols + left) * tile.channels);
  }
  for (const painting of tile.paintings.values()) painting.stamp = null;
  const isPasted = ([, box]) => String(box) === String(patch.box);
  tile.edits = [...tile.edits.filter((edit) => !isPasted(edit)), ...editsOn(patch.name, edits).filter(isPasted)];
}

export class TileStore {
  tiles = new Map(); // the least recently used first
  missing = new Set();
  awaiting = false;

  constructor(ask) {
    this.ask = ask;
  }

  // A tile is stale once the edits that overlap it differ from those that it arrived with.
  receive(tiles, sources, edits) {
    for (const tile of tiles) {
      if (!tile.box) this.tiles.set(tile.name, Object.assign(tile, { edits: editsOn(tile.name, edits) }));
      else if (this.tiles.has(tile.name)) paste(tile, this.tiles.get(tile.name), edits);
    }
    for (const [name, tile] of this.tiles) {
      tile.stale = !sameEdits(tile.edits, editsOn(name, edits));
      if (!sources.has(name.split("/")[0]) || this.tiles.size > MOST_TILES) this.tiles.delete(name);
    }
    this.awaiting = false;
  }

  // A tile, if it is here. If it is missing or stale, and `wanted`, the next request includes it.
  get(source, level, row, col, wanted = true) {
    const name = `${source}/${level}/${row}/${col}`;
    const tile = this.tiles.get(name);
    if (this.tiles.delete(name)) this.tiles.set(name, tile);
    if (wanted && (!tile || tile.stale)) this.missing.add(name);
    return tile;
  }

  // The exact values of one pixel, if they are here.
  pixel(source, row, col) {
    const tile = this.get(source, 0, Math.floor(row / TILE), Math.floor(col / TILE));
    if (!tile) return null;
    const index = (row % TILE) * tile.cols + (col % TILE);
    const values = tile.values.subarray(index * tile.channels, (index + 1) * tile.channels);
    return { tile, index, values };
  }

  // Run `draw`, then ask for the missing tiles: once the view stops moving, one request at a time.
  track(draw) {
    this.missing.clear();
    draw();
    if (!this.awaiting) this.askIn(ASK_AFTER_MS);
  }

  askIn(delay) {
    this.stop();
    this.timer = setTimeout(() => {
      this.awaiting = this.missing.size > 0;
      if (!this.awaiting) return;
      this.ask([...this.missing]);
      this.askIn(ASK_AGAIN_AFTER_MS);
    }, delay);
  }

  stop() {
    clearTimeout(this.timer);
  }
}
