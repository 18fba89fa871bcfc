// Depth in bands, painted for each view from the samples of the table `seabed`.

import { channels, DEPTH_BANDS } from "./look.js";

/** @import { Patch } from "./scenery.js" */

const PER_METRE = 4;

/** For each whole metre, the colour of its band as a canvas holds it. The last is also that of all beyond. */
function palette() {
  const bytes = new Uint8Array(4 * (DEPTH_BANDS[DEPTH_BANDS.length - 1][0] + 1));
  const pixels = new Uint32Array(bytes.buffer);
  for (const [least, colour] of DEPTH_BANDS) {
    bytes.set([...channels(colour), 255], 4 * least);
    pixels.fill(pixels[least], least);
  }
  return pixels;
}

/**
 * The pixels of one axis that lie among a patch's samples: each with the sample before it and the share of a step beyond.
 * @param {number[]} degrees By pixel. @param {number} low @param {number} high @param {number} samples
 */
function between(degrees, low, high, samples) {
  const found = [];
  for (let pixel = 0; pixel < degrees.length; pixel++) {
    const at = ((degrees[pixel] - low) / (high - low)) * (samples - 1);
    if (at >= 0 && at < samples - 1) found.push({ pixel, sample: Math.floor(at), share: at % 1 });
  }
  return found;
}

/**
 * Bilinear between the samples that have a depth.
 * @param {Patch} patch @param {number[]} lons @param {number[]} lats @param {Uint32Array} pixels @param {Uint32Array} colours
 */
function paint({ west, south, east, north, columns, depths }, lons, lats, pixels, colours) {
  const across = between(lons, west, east, columns);
  for (const row of across.length ? between(lats, south, north, depths.length / columns) : []) {
    for (const column of across) {
      let total = 0;
      let known = 0;
      for (let corner = 0; corner < 4; corner++) {
        const right = corner & 1;
        const up = corner >> 1;
        const depth = depths[(row.sample + up) * columns + column.sample + right];
        if (depth < 0) continue;
        const weight = (right ? column.share : 1 - column.share) * (up ? row.share : 1 - row.share);
        total += weight * depth;
        known += weight;
      }
      if (known < 0.25) continue;
      const metres = Math.floor(total / known / PER_METRE + 1e-6);
      pixels[row.pixel * lons.length + column.pixel] = colours[Math.min(metres, colours.length - 1)];
    }
  }
}

/**
 * @param {L.Map} map @param {Patch[]} patches The finer ones last.
 * @param {number} sharpness Pixels of the picture to one of the page. @param {number} margin Beyond the view, as a share of it.
 */
export function depthLayer(map, patches, sharpness, margin) {
  const size = map.getSize();
  const corner = size.multiplyBy(-margin).round();
  const [width, height] = [size.x - 2 * corner.x, size.y - 2 * corner.y].map(
    (side) => Math.ceil(side * sharpness) || 1,
  ); // a hidden map has no size
  const at = (/** @type {number} */ pixel) =>
    map.containerPointToLatLng(corner.add([pixel / sharpness, pixel / sharpness]));
  const lons = Array.from({ length: width }, (_, x) => at(x + 0.5).lng);
  const lats = Array.from({ length: height }, (_, y) => at(y + 0.5).lat);
  const image = new ImageData(width, height);
  const [pixels, colours] = [new Uint32Array(image.data.buffer), palette()];
  for (const patch of patches) paint(patch, lons, lats, pixels, colours);
  const canvas = Object.assign(document.createElement("canvas"), { width, height, className: "map-depth" });
  canvas.getContext("2d")?.putImageData(image, 0, 0);
  const bounds = L.latLngBounds([at(0).lat, at(0).lng], [at(height).lat, at(width).lng]);
  return L.svgOverlay(/** @type {any} */ (canvas), bounds, { pane: "tilePane" }); // which takes any element
}
